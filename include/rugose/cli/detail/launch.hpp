// Whether this process is one of several that mpirun or srun has started for the same run.
#pragma once

#include <unistd.h>

#include <rugose/cli/detail/command_ranks.hpp>
#include <rugose/core/threads.hpp>
#include <rugose/io/detail/files.hpp>
#ifdef RUGOSE_USE_MPI
#include <rugose/core/ranks_mpi.hpp>
#endif

namespace rugose::detail::commands {

/// Whether mpirun, or srun with PMI, started this process as one of several. Starting MPI takes time and opens
/// sockets, so it is done only then.
inline bool launched_as_rank() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::string_view{size} != "1";
  }
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return std::getenv("PMIX_RANK") != nullptr && (tasks == nullptr || std::string_view{tasks} != "1");
}

/// A script or a program that is itself a rank may start runs of its own, which inherit its variables but must not
/// start MPI. A mere wrapper, such as `time`, differs in having our arguments as its own.
inline bool started_by_a_rank(const std::string& folder) {
  const auto of_parent = [](std::string_view entry) {
    std::ostringstream contents;
    contents << std::ifstream{text("/proc/", getppid(), '/', entry)}.rdbuf();
    return '\0' + contents.str() + '\0';
  };
  const std::string variables = of_parent("environ");
  std::string arguments = of_parent("cmdline");
  const auto is_set = [&](std::string_view name) { return variables.find(text('\0', name, '=')) != std::string::npos; };
  // On a further node, mpirun's helper may be a task of Slurm's, with a rank of PMI.
  const bool is_rank = std::getenv("OMPI_COMM_WORLD_RANK") != nullptr ? is_set("OMPI_COMM_WORLD_RANK")
                                                                      : is_set("PMI_RANK") || is_set("PMIX_RANK");
  const auto is_gap = [](char letter) { return std::string_view{"\0=;'\"", 5}.find(letter) != std::string_view::npos; };
  std::string word = ' ' + folder + ' ';
  for (std::string* words : {&arguments, &word}) std::ranges::replace_if(*words, is_gap, ' ');
  return is_rank && arguments.find(word) == std::string::npos;
}

/// Collective. A rank that hears of an error meanwhile will meet it again in the run, which knows what to do.
inline bool all_name(Ranks& ranks, const std::string& folder) {
  std::error_code unknown;
  const std::string own =
      std::filesystem::weakly_canonical(std::filesystem::absolute(folder, unknown) / "", unknown).string();
  std::string leaders = own.ends_with('/') ? own : own + '/';
  try {
    ranks.broadcast(leaders);
    return !ranks.any(leaders != own && leaders != own + '/');
  } catch (const std::exception& /*error*/) {
    return true;
  }
}

/// Starts MPI if this run is to be split. Ranks with different folders make a run each, unless they `insist`.
inline Ranks& join_ranks(const std::string& folder, bool insist) {
  if (!launched_as_rank() || (!insist && started_by_a_rank(folder))) return sole_rank();
#ifdef RUGOSE_USE_MPI
  launched_ranks = std::make_unique<MpiRanks>();
  if (all_name(*launched_ranks, folder)) {
    if (!thread_count_is_set && std::getenv("OMP_NUM_THREADS") == nullptr) set_thread_count(1);
  } else if (!insist) {
    launched_ranks.reset();
  } else if (launched_ranks->leads()) {
    launched_ranks->guard([] { throw InputError("with --split, all ranks need the same folder"); });
  }
#else
  warn("this program was built without MPI, so each rank makes the whole run; install libopenmpi-dev and build again");
#endif
  return command_ranks();
}

}  // namespace rugose::detail::commands
