# rugose::mpi: MpiWorkers, which spreads an ensemble over ranks.
option(RUGOSE_MPI "Define rugose::mpi if MPI is found, and let rugose sweep run under mpirun" ON)
if(RUGOSE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  if(MPI_CXX_FOUND)
    rugose_interface(mpi rugose::rugose MPI::MPI_CXX)
  endif()
endif()
