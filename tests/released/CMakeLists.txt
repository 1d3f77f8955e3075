# The examples as they were released. They stand for users' programs, so they must go on compiling and passing.
# If one fails, mend the library: never edit a copy, or its line in SHA256SUMS.
add_test(NAME released.unedited COMMAND ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/unedited.cmake)

file(GLOB copies CONFIGURE_DEPENDS *.cpp)
foreach(copy ${copies})
  get_filename_component(name ${copy} NAME_WE)

  # While the example itself is unchanged, its own test stands for the copy.
  set(example ${PROJECT_SOURCE_DIR}/examples/${name}.cpp)
  if(EXISTS ${example})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${example})
    file(SHA256 ${example} example_sum)
    file(SHA256 ${copy} copy_sum)
    if(example_sum STREQUAL copy_sum)
      continue()
    endif()
  endif()

  add_executable(released_${name} ${copy})
  target_link_libraries(released_${name} PRIVATE rugose::io)
  target_compile_options(released_${name} PRIVATE -O1 -Wno-deprecated-declarations)
  set_target_properties(released_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF) # The linter goes by that list.
  add_test(NAME released.${name} COMMAND released_${name})
  set_tests_properties(released.${name} PROPERTIES LABELS slow)
endforeach()
