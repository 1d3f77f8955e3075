# OpenMP reads its environment once, so each setting needs a process of its own.
add_test(NAME study.bound COMMAND test_study "--test-case=local workers spread*")
set_tests_properties(study.bound PROPERTIES ENVIRONMENT OMP_PROC_BIND=true)
add_test(NAME study.limited COMMAND test_study "--test-case=local workers keep*")
set_tests_properties(study.limited PROPERTIES ENVIRONMENT OMP_THREAD_LIMIT=3)

if(TARGET rugose::mpi)
  add_executable(test_ranks study/ranks.cpp)
  target_link_libraries(test_ranks PRIVATE rugose_test_main rugose::mpi)
  target_compile_options(test_ranks PRIVATE -O0)
  # Open MPI's settings let the test run as root and on one core, and keep the ranks to shared memory.
  set(open_mpi OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
               OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader)
  add_test(NAME study.ranks COMMAND ${MPIEXEC_EXECUTABLE} -n 2 $<TARGET_FILE:test_ranks>)
  set_tests_properties(study.ranks PROPERTIES LABELS slow TIMEOUT 120 ENVIRONMENT "${open_mpi}")
endif()
