add_subdirectory(cli)

# Each .cpp file here is one program, which the tests run.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE rugose_program)
  # These colonies are small, so optimising them would take longer than running them.
  file(STRINGS ${source} colonies REGEX "(Colony|Hybrid)<")
  if(colonies)
    target_compile_options(example_${name} PRIVATE -O1)
  endif()
endforeach()
