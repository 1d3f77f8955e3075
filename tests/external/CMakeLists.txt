# Tests that need other programs: a browser, readers of our files, and projects that use the library.

function(external_test name)
  add_test(NAME external.${name} COMMAND ${ARGN})
  set_tests_properties(external.${name} PROPERTIES LABELS "slow;external" SKIP_RETURN_CODE 77 TIMEOUT 300
                       ENVIRONMENT "RUGOSE_COMMAND=$<TARGET_FILE:rugose_command>;PYTHONDONTWRITEBYTECODE=1")
endfunction()

# The first python3 on the path may be a private one, which lacks the distribution's modules.
function(python_test name script module)
  foreach(python python3 /usr/bin/python3)
    execute_process(COMMAND ${python} -c "import ${module}" RESULT_VARIABLE missing OUTPUT_QUIET ERROR_QUIET)
    if(NOT missing)
      external_test(${name} ${python} ${script} ${ARGN})
      return()
    endif()
  endforeach()
  external_test(${name} sh -c "echo 'Skipped: no python3 has the module ${module}.' && exit 77")
endfunction()

add_executable(write_samples samples.cpp)
target_link_libraries(write_samples PRIVATE rugose_program)
target_compile_options(write_samples PRIVATE -O0)
external_test(samples write_samples)
set_tests_properties(external.samples PROPERTIES FIXTURES_SETUP samples)

python_test(report ${CMAKE_CURRENT_SOURCE_DIR}/report_test.py json)
python_test(vtk ${CMAKE_CURRENT_SOURCE_DIR}/vtk_test.py vtkmodules)
if(TARGET rugose::mpi)
  python_test(vtk_pieces ${CMAKE_CURRENT_SOURCE_DIR}/vtk_pieces_test.py vtkmodules ${mpirun})
endif()
set_tests_properties(external.report external.vtk PROPERTIES FIXTURES_REQUIRED samples)
if(TARGET rugose::hdf5)
  python_test(checkpoint ${CMAKE_CURRENT_SOURCE_DIR}/checkpoint_test.py h5py)
endif()

get_target_property(eigen_folders Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
set(include_flags ${PROJECT_SOURCE_DIR}/include ${eigen_folders} ${xtensor_INCLUDE_DIRS} ${xsimd_INCLUDE_DIRS}
                  ${RANDOM123_INCLUDE_DIR})
list(TRANSFORM include_flags PREPEND -I)
python_test(wrong_policies ${CMAKE_CURRENT_SOURCE_DIR}/wrong_policies_test.py json ${CMAKE_CXX_COMPILER} ${include_flags})
find_program(RUGOSE_SECOND_COMPILER NAMES clang++-16 clang++)
if(RUGOSE_SECOND_COMPILER)
  python_test(wrong_policies.clang ${CMAKE_CURRENT_SOURCE_DIR}/wrong_policies_test.py json ${RUGOSE_SECOND_COMPILER}
              ${include_flags})
endif()

foreach(way installed packaged fetched subdirectory own_command)
  external_test(${way} ${CMAKE_CURRENT_SOURCE_DIR}/adopt.sh ${way} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
endforeach()
external_test(eigen ${CMAKE_CURRENT_SOURCE_DIR}/adopt.sh eigen ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} ${Eigen3_DIR})

# Clusters often have only these builds of HDF5 and hypre.
find_path(RUGOSE_PARALLEL_HDF5 hdf5/openmpi/hdf5.h)
if(RUGOSE_PARALLEL_HDF5)
  external_test(parallel_hdf5 ${CMAKE_CURRENT_SOURCE_DIR}/adopt.sh checkpointing ${PROJECT_SOURCE_DIR}
                ${PROJECT_BINARY_DIR} -DRUGOSE_HDF5_INCLUDE_DIR=${RUGOSE_PARALLEL_HDF5}/hdf5/openmpi)
endif()
if(TARGET rugose::hypre)
  file(CONFIGURE OUTPUT wide_hypre.cpp CONTENT [[
#define HYPRE_BIGINT 1
#include <rugose/numerics/hypre.hpp>
static_assert(sizeof(HYPRE_Int) == 8);
]])
  add_library(wide_hypre OBJECT ${CMAKE_CURRENT_BINARY_DIR}/wide_hypre.cpp)
  target_link_libraries(wide_hypre PRIVATE rugose_program rugose::hypre)
endif()

file(CONFIGURE OUTPUT everything.cmake @ONLY CONTENT [[
set(HEADERS "@headers@" CACHE STRING "")
set(COMPONENTS "@found_adapters@" CACHE STRING "")
]])
external_test(everything ${CMAKE_CURRENT_SOURCE_DIR}/adopt.sh everything ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}
              -C ${CMAKE_CURRENT_BINARY_DIR}/everything.cmake)

set_target_properties(list_parameters PROPERTIES EXCLUDE_FROM_ALL OFF)
python_test(manual ${PROJECT_SOURCE_DIR}/docs/tools/refresh.py json --check --lister $<TARGET_FILE:list_parameters>)
