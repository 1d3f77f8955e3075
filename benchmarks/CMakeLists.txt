# Each .cpp file here is one program. NAME.cmake, if there is one, adds what NAME.cpp needs.
find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(benchmark_${name} ${source})
  target_include_directories(benchmark_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(benchmark_${name} PRIVATE rugose_program benchmark::benchmark_main)
  include(${name}.cmake OPTIONAL)
endforeach()
