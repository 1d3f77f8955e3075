# An outside project with a command of its own.
cmake_minimum_required(VERSION 3.22)
project(own_command LANGUAGES CXX)

# [link]
find_package(rugose REQUIRED COMPONENTS cli)
add_executable(flask main.cpp)
target_link_libraries(flask PRIVATE rugose::cli)
# [link]
