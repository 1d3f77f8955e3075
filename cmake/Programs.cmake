# What the command, the examples, the tests and the benchmarks share. None of it reaches a library user.
if(NOT TARGET rugose::io)
  message(FATAL_ERROR "The command and the tests need zlib, libpng, toml++ and stb. Install them with "
                      "cmake/quickstart.sh, or set RUGOSE_COMMAND and RUGOSE_TESTS to OFF.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_library(rugose_program INTERFACE)
target_link_libraries(rugose_program INTERFACE rugose::io)
foreach(adapter fftw hdf5 isal tiff)
  target_link_libraries(rugose_program INTERFACE $<TARGET_NAME_IF_EXISTS:rugose::${adapter}>)
endforeach()
target_compile_options(rugose_program INTERFACE -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${RUGOSE_WERROR}>:-Werror>)
# g++ 12 sees uninitialised values inside its own AVX-512 intrinsics, and overlaps inside std::string.
target_compile_options(rugose_program INTERFACE
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-uninitialized;-Wno-restrict>")
