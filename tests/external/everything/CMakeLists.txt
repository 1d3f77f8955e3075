# Two translation units that include every installed header, linked with the adapters in COMPONENTS.
cmake_minimum_required(VERSION 3.22)
project(everything LANGUAGES CXX)

find_package(rugose REQUIRED)
find_package(rugose REQUIRED COMPONENTS ${COMPONENTS})

list(TRANSFORM HEADERS REPLACE "(.+)" "#include <\\1>\n")
string(JOIN "" includes ${HEADERS})
file(WRITE ${CMAKE_BINARY_DIR}/one.cpp "${includes}int other();\nint main() { return other(); }\n")
file(WRITE ${CMAKE_BINARY_DIR}/other.cpp "${includes}int other() { return rugose::version.empty(); }\n")
add_executable(everything ${CMAKE_BINARY_DIR}/one.cpp ${CMAKE_BINARY_DIR}/other.cpp)
list(TRANSFORM COMPONENTS PREPEND rugose::)
target_link_libraries(everything PRIVATE rugose::rugose ${COMPONENTS})
