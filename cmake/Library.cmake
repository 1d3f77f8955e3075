# rugose::rugose holds the models. Each adapter is a target of its own, defined if its dependencies are found.
# rugoseConfig.cmake.in defines the same targets for an installed copy.

function(rugose_interface name)
  add_library(rugose_${name} INTERFACE)
  add_library(rugose::${name} ALIAS rugose_${name})
  target_link_libraries(rugose_${name} INTERFACE ${ARGN})
endfunction()

# One adapter may load another.
function(rugose_load_adapter name)
  if(NOT TARGET rugose::${name})
    include(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/adapters/${name}.cmake)
  endif()
endfunction()

# Asked for 3.4, Eigen 5 would refuse itself; and 3.4.0 does not know ranges of versions.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "rugose needs Eigen 3.4 or later, but ${Eigen3_DIR} has ${Eigen3_VERSION}. Set Eigen3_DIR.")
endif()
find_package(xtensor REQUIRED)
find_package(xsimd REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

rugose_interface(rugose Eigen3::Eigen xtensor xsimd)
target_compile_features(rugose_rugose INTERFACE cxx_std_20)
target_include_directories(rugose_rugose INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_include_directories(rugose_rugose SYSTEM INTERFACE ${RANDOM123_INCLUDE_DIR})

if(RUGOSE_OPENMP)
  find_package(OpenMP QUIET COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(rugose_rugose INTERFACE OpenMP::OpenMP_CXX)
  endif()
endif()

if(RUGOSE_NATIVE)
  include(CheckCXXCompilerFlag)
  # The last two change no value. They let the compiler vectorise square roots and conditionals.
  foreach(flag -march=native -mprefer-vector-width=512 -fno-math-errno -fno-trapping-math)
    string(MAKE_C_IDENTIFIER "RUGOSE_HAS${flag}" supported)
    check_cxx_compiler_flag(${flag} ${supported})
    if(${supported})
      target_compile_options(rugose_rugose INTERFACE ${flag})
    endif()
  endforeach()
endif()

file(GLOB all_adapters CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_LIST_DIR}/adapters ${CMAKE_CURRENT_LIST_DIR}/adapters/*.cmake)
list(TRANSFORM all_adapters REPLACE "\\.cmake$" "")
# As with find_package, a parent project names the adapters that it wants, so it pays for no other search.
if(PROJECT_IS_TOP_LEVEL OR RUGOSE_COMMAND OR RUGOSE_TESTS OR RUGOSE_BENCHMARKS)
  set(RUGOSE_ADAPTERS ${all_adapters})
endif()
foreach(adapter ${RUGOSE_ADAPTERS})
  if(NOT adapter IN_LIST all_adapters)
    message(FATAL_ERROR "RUGOSE_ADAPTERS names ${adapter}, but the adapters are ${all_adapters}.")
  endif()
  rugose_load_adapter(${adapter})
endforeach()
