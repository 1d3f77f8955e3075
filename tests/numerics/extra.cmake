# MPI leaks by design, so hypre stays out of the sanitizer build.
if(TARGET rugose::hypre AND NOT CMAKE_CXX_FLAGS MATCHES "sanitize")
  target_link_libraries(test_numerics PRIVATE rugose::hypre)
  target_compile_definitions(test_numerics PRIVATE RUGOSE_TEST_HYPRE)
endif()
