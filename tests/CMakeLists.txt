# Each folder is one program, compiled as one translation unit to keep builds and clang-tidy short.
# Cases in the suite "slow" carry that label, and are left out under the sanitizers.
find_package(doctest REQUIRED)
find_package(rapidcheck REQUIRED)

add_library(rugose_test_main OBJECT support/main.cpp)
target_include_directories(rugose_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(rugose_test_main PUBLIC rugose_program doctest::doctest rapidcheck)

file(GLOB all_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM all_sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)

# Optimising these takes longer than running them. The solvers' tests keep the level that users get.
set(quick_to_run analysis automaton cli core growth io study)
if(CMAKE_BUILD_TYPE STREQUAL "Release")
  set(less_optimisation -O1)
endif()
target_compile_options(rugose_test_main PRIVATE ${less_optimisation})

# Under the sanitizers, solvers are slow to compile with optimisation and slow to run without. So only the scenarios are
# optimised, which hold every solver. Each test links them first: of an inline function, the linker keeps the first copy.
if(CMAKE_CXX_FLAGS MATCHES "sanitize=address")
  set(scenarios_first ON)
  target_compile_options(rugose_scenarios PRIVATE -O1)
  set_target_properties(rugose_scenarios PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
endif()

# Open MPI's settings let tests run as root and on one core, and keep the ranks to shared memory.
set(mpirun env OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
           OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader ${MPIEXEC_EXECUTABLE})
list(JOIN mpirun " " mpirun_line)

foreach(folder ${folders})
  set(sources ${all_sources})
  list(FILTER sources INCLUDE REGEX "^${folder}/")
  add_executable(test_${folder} ${sources})
  set_target_properties(test_${folder} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(test_${folder} PRIVATE rugose_test_main)
  if(folder IN_LIST quick_to_run)
    target_compile_options(test_${folder} PRIVATE ${less_optimisation})
  endif()
  if(scenarios_first)
    add_dependencies(test_${folder} rugose_scenarios)
    target_link_options(test_${folder} PRIVATE $<TARGET_OBJECTS:rugose_scenarios>)
    set_target_properties(test_${folder} PROPERTIES LINK_DEPENDS $<TARGET_OBJECTS:rugose_scenarios>)
  endif()
  add_test(NAME ${folder} COMMAND test_${folder} --test-suite-exclude=slow)
  foreach(source ${sources})
    file(STRINGS ${source} slow_cases REGEX "test_suite\\(\"slow\"\\)")
    if(slow_cases AND NOT TEST ${folder}.slow)
      add_test(NAME ${folder}.slow COMMAND test_${folder} --test-suite=slow)
      set_tests_properties(${folder}.slow PROPERTIES LABELS slow)
    endif()
  endforeach()
  include(${folder}/extra.cmake OPTIONAL)
endforeach()

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.cpp)
foreach(example ${examples})
  get_filename_component(name ${example} NAME_WE)
  if(NOT TARGET example_${name})
    continue()
  elseif(name STREQUAL "split_colony")
    add_test(NAME example.${name} COMMAND env OMP_NUM_THREADS=1 ${mpirun} -n 3 $<TARGET_FILE:example_${name}>)
    set_tests_properties(example.${name} PROPERTIES RUN_SERIAL ON)
  else()
    add_test(NAME example.${name} COMMAND example_${name})
  endif()
  set_tests_properties(example.${name} PROPERTIES LABELS slow)
endforeach()

add_subdirectory(released)

add_custom_target(quick_tests)
list(TRANSFORM folders PREPEND test_ OUTPUT_VARIABLE programs)
add_dependencies(quick_tests ${programs})

# The adapters that were found, and the headers that compile with them. A header bears the name of its adapter.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/include/*.hpp)
set(found_adapters "")
foreach(adapter ${all_adapters})
  if(TARGET rugose::${adapter})
    list(APPEND found_adapters ${adapter})
  else()
    list(FILTER headers EXCLUDE REGEX "[/_]${adapter}[._]")
  endif()
endforeach()

option(RUGOSE_HEADER_CHECK "Add the target header_check, which compiles each header alone" OFF)
if(RUGOSE_HEADER_CHECK)
  add_library(header_check OBJECT EXCLUDE_FROM_ALL)
  foreach(header ${headers})
    file(CONFIGURE OUTPUT header_check/${header}.cpp CONTENT "#include <${header}>\n")
    target_sources(header_check PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/header_check/${header}.cpp)
  endforeach()
  list(TRANSFORM found_adapters PREPEND rugose:: OUTPUT_VARIABLE adapter_targets)
  target_link_libraries(header_check PRIVATE rugose_program ${adapter_targets})
endif()

option(RUGOSE_EXTERNAL_TESTS "Add the tests that need Chromium, VTK or h5py, or that build outside projects" OFF)
if(RUGOSE_EXTERNAL_TESTS)
  add_subdirectory(external)
endif()
