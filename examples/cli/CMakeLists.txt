find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

# The scenario files are compiled in, so that the command runs from any folder.
file(GLOB scenario_files CONFIGURE_DEPENDS ../scenarios/*.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${scenario_files})
list(TRANSFORM scenario_files REPLACE "\\.toml$" "")
list(SORT scenario_files)
set(entries "")
foreach(file ${scenario_files})
  get_filename_component(name ${file} NAME)
  file(READ ${file}.toml document)
  string(APPEND entries "      {\"${name}\", R\"toml(${document})toml\"},\n")
endforeach()
configure_file(built_in.cpp.in built_in.cpp @ONLY)

# An object library, because a set-up registers itself and nothing else refers to it.
file(GLOB sources CONFIGURE_DEPENDS *.cpp setups/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(rugose_cli OBJECT ${sources} ${CMAKE_CURRENT_BINARY_DIR}/built_in.cpp)
target_include_directories(rugose_cli PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(rugose_cli PUBLIC rugose_program nlohmann_json::nlohmann_json)
if(TARGET rugose::mpi)
  target_link_libraries(rugose_cli PRIVATE rugose::mpi)
  # For the tests, which start real ranks.
  target_compile_definitions(rugose_cli INTERFACE RUGOSE_MPIEXEC="${MPIEXEC_EXECUTABLE}")
  set_source_files_properties(sweep_command.cpp PROPERTIES COMPILE_DEFINITIONS RUGOSE_HAS_MPI)
endif()

add_executable(rugose_command main.cpp)
set_target_properties(rugose_command PROPERTIES OUTPUT_NAME rugose)
target_link_libraries(rugose_command PRIVATE rugose_cli CLI11::CLI11)
