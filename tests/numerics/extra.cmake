# MPI leaks by design, so hypre stays out of the sanitizer build.
if(TARGET rugose::hypre AND NOT CMAKE_CXX_FLAGS MATCHES "sanitize")
  target_link_libraries(test_numerics PRIVATE rugose::hypre)
  target_compile_definitions(test_numerics PRIVATE RUGOSE_TEST_HYPRE)

  add_executable(test_on_mpi numerics/on_mpi.cpp)
  target_link_libraries(test_on_mpi PRIVATE rugose_test_main rugose::hypre)
  target_compile_options(test_on_mpi PRIVATE ${less_optimisation})
  foreach(case hypre error disorder leaving)
    add_test(NAME mpi.${case} COMMAND env OMP_NUM_THREADS=1 ${mpirun} -n 3 $<TARGET_FILE:test_on_mpi> --test-case=${case})
    set_tests_properties(mpi.${case} PROPERTIES LABELS slow TIMEOUT 120)
  endforeach()
endif()
