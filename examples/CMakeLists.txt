add_subdirectory(cli)

# Each .cpp file here is one program, which the tests run.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE rugose_program)
endforeach()
