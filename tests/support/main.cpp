#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdlib>

int main(int count, char** arguments) {
  // Property tests are the same on every run, unless the caller chooses otherwise.
  setenv("RC_PARAMS", "seed=1 max_success=40 noshrink=1", 0);
  return doctest::Context{count, arguments}.run();
}
