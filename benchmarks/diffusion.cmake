if(NOT TARGET rugose::hypre)
  message(FATAL_ERROR "The diffusion benchmark needs hypre: cmake/install-packages.sh benchmark")
endif()
target_link_libraries(benchmark_diffusion PRIVATE rugose::hypre)
