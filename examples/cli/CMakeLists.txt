if(NOT TARGET rugose::cli)
  message(FATAL_ERROR "The command needs CLI11 and nlohmann_json. Install them with cmake/quickstart.sh, or set "
                      "RUGOSE_COMMAND and RUGOSE_TESTS to OFF.")
endif()

# The parsers and the writers. They are slow to compile, and a run spends little time in them.
add_library(rugose_main OBJECT main.cpp)
target_link_libraries(rugose_main PUBLIC rugose_program rugose::cli $<TARGET_NAME_IF_EXISTS:rugose::mpi>)
target_compile_options(rugose_main PRIVATE "$<$<CONFIG:Release>:-O1;-ftree-vectorize>")

# The scenario files are compiled in, so that the command runs from any folder.
file(GLOB scenario_files CONFIGURE_DEPENDS ../scenarios/*.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${scenario_files})
list(TRANSFORM scenario_files REPLACE "\\.toml$" "")
list(SORT scenario_files)
set(entries "")
foreach(file ${scenario_files})
  get_filename_component(name ${file} NAME)
  file(READ ${file}.toml document)
  string(APPEND entries "  rugose::cli::add_scenario_file(\"${name}\", R\"toml(${document})toml\");\n")
endforeach()
configure_file(built_in.cpp.in built_in.cpp @ONLY)

# An object library, because a set-up registers itself and nothing else refers to it.
file(GLOB sources CONFIGURE_DEPENDS setups/*.cpp)
add_library(rugose_scenarios OBJECT ${sources} ${CMAKE_CURRENT_BINARY_DIR}/built_in.cpp)
# The set-ups share most of their code, which each translation unit would compile anew. So they form one unit, in which
# names must differ.
set_target_properties(rugose_scenarios PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(rugose_scenarios PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(rugose_scenarios PUBLIC rugose_program rugose::cli)

# Of an inline function that both have, the linker keeps the first copy, which is the better optimised.
add_executable(rugose_command)
set_target_properties(rugose_command PROPERTIES OUTPUT_NAME rugose)
target_link_libraries(rugose_command PRIVATE rugose_scenarios rugose_main)
