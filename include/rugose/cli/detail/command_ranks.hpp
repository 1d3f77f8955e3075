// The ranks that share the present run of the command.
#pragma once

#include <memory>
#include <rugose/core/ranks.hpp>

namespace rugose::detail::commands {

/// Empty unless the run is split. It lasts until the process ends, so that an error is told before MPI ends.
inline std::unique_ptr<Ranks> launched_ranks;

inline Ranks& command_ranks() { return launched_ranks ? *launched_ranks : sole_rank(); }

}  // namespace rugose::detail::commands
