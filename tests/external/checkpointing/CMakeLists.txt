# An outside project that links the adapter hdf5 and nothing else.
cmake_minimum_required(VERSION 3.22)
project(checkpointing LANGUAGES CXX)

set(RUGOSE_ADAPTERS hdf5)
add_subdirectory(${RUGOSE_FOLDER} rugose)
add_executable(save save.cpp)
target_link_libraries(save PRIVATE rugose::hdf5)
