# rugose::rugose holds the models. Each adapter is a target of its own, defined if its dependencies are found.
include(GNUInstallDirs)

function(rugose_interface name)
  add_library(rugose_${name} INTERFACE)
  add_library(rugose::${name} ALIAS rugose_${name})
  set_target_properties(rugose_${name} PROPERTIES EXPORT_NAME ${name})
  target_link_libraries(rugose_${name} INTERFACE ${ARGN})
endfunction()

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(xtensor REQUIRED)
find_package(xsimd REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

rugose_interface(rugose Eigen3::Eigen xtensor xsimd)
target_compile_features(rugose_rugose INTERFACE cxx_std_20)
target_include_directories(rugose_rugose INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                   $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(rugose_rugose SYSTEM INTERFACE $<BUILD_INTERFACE:${RANDOM123_INCLUDE_DIR}>)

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
      target_compile_options(rugose_rugose INTERFACE $<BUILD_INTERFACE:${flag}>)
    endif()
  endforeach()
endif()

file(GLOB adapters CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/adapters/*.cmake)
foreach(adapter ${adapters})
  include(${adapter})
endforeach()
