// The rugose command. The files in setups/ and ../scenarios add their scenarios before main starts.
#include <rugose/cli/command.hpp>

int main(int count, char** arguments) {
  return rugose::cli::run_command(count, arguments, {"rugose", "Simulates bacterial biofilms on agar."});
}
