# An outside project, which gets rugose in one of three ways.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(RUGOSE_URL)
  # [fetch]
  include(FetchContent)
  FetchContent_Declare(rugose GIT_REPOSITORY ${RUGOSE_URL} GIT_TAG main)
  FetchContent_MakeAvailable(rugose)
  # [fetch]
elseif(RUGOSE_FOLDER)
  set(RUGOSE_ADAPTERS io)
  add_subdirectory(${RUGOSE_FOLDER} rugose)
  if(NOT TARGET rugose::io)
    message(FATAL_ERROR "rugose::io was asked for, but is missing")
  endif()
else()
  find_package(rugose 0.1 REQUIRED COMPONENTS ${COMPONENTS})
endif()

add_executable(grow grow.cpp)
target_link_libraries(grow PRIVATE rugose::rugose)
