target_link_libraries(test_cli PRIVATE rugose_cli)
target_compile_definitions(test_cli PRIVATE RUGOSE_COMMAND_PATH="$<TARGET_FILE:rugose_command>")
add_dependencies(test_cli rugose_command)
