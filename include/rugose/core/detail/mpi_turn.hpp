// Turns at MPI and at the libraries built on it, which keep global state and do not guard it.
#pragma once

#include <mutex>

namespace rugose::detail {

/// Held for each call of MPI or hypre that another thread could overlap.
inline std::mutex mpi_turn;

}  // namespace rugose::detail
