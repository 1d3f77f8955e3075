# A translation unit that includes every installed header, with the adapters in COMPONENTS. It is linked twice into one
# program, which fails if a header defines anything that is not inline.
cmake_minimum_required(VERSION 3.22)
project(everything LANGUAGES CXX)

find_package(rugose REQUIRED)
find_package(rugose REQUIRED COMPONENTS ${COMPONENTS})

list(TRANSFORM HEADERS REPLACE "(.+)" "#include <\\1>\n")
string(JOIN "" includes ${HEADERS})
file(WRITE ${CMAKE_BINARY_DIR}/headers.cpp "${includes}")
file(WRITE ${CMAKE_BINARY_DIR}/main.cpp "#include <rugose/core/version.hpp>\nint main() { return rugose::version.empty(); }\n")
add_library(headers OBJECT ${CMAKE_BINARY_DIR}/headers.cpp)
add_executable(everything ${CMAKE_BINARY_DIR}/main.cpp)
list(TRANSFORM COMPONENTS PREPEND rugose::)
target_link_libraries(headers PUBLIC rugose::rugose ${COMPONENTS})
target_link_libraries(everything PRIVATE headers $<TARGET_OBJECTS:headers>)
