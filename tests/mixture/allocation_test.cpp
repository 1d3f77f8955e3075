#include <rugose/mixture/mixture.hpp>

#include "support/checks.hpp"

// Sanitizers replace operator new themselves.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__clang__)
namespace {
thread_local long mixture_allocations = 0;
}

[[gnu::noinline]] void* operator new(std::size_t size, std::align_val_t boundary) {
  void* place = nullptr;
  mixture_allocations += 1;
  return posix_memalign(&place, static_cast<std::size_t>(boundary), size + 1) == 0 ? place : throw std::bad_alloc{};
}
[[gnu::noinline]] void* operator new(std::size_t size) { return operator new(size, std::align_val_t{16}); }

namespace rugose::test {

TEST_CASE("a step that adds no tile allocates nothing") {
  using Model = Mixture<MixtureMaterial<ChosenRheology>, ChosenLaw>;
  Model::Params params{.grid = {.layers = 6}, .nutrient_limited = true};
  params.populations.form = Populations::Form::combined;
  Model film{params, filled(3, 4, 40.0)};
  film.advance_to(0.04);
  const long warmed_up = mixture_allocations;
  film.advance_to(0.2);
  const long extra = mixture_allocations - warmed_up;
  CHECK(warmed_up > 0);
  CHECK(extra == 0);
}

}  // namespace rugose::test
#endif
