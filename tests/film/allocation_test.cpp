// Counts this program's allocations, by replacing the global operators.
#include <atomic>
#include <cstdlib>
#include <rugose/film/thin_film.hpp>

#include "support/checks.hpp"

namespace {

std::atomic<long> film_allocations{0};

[[gnu::noinline]] void* counted_block(std::size_t bytes, std::size_t alignment = alignof(std::max_align_t)) {
  ++film_allocations;
  void* block = std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
  if (block == nullptr) std::abort();
  return block;
}

[[gnu::noinline]] void release_block(void* block) { std::free(block); }

}  // namespace

void* operator new(std::size_t bytes) { return counted_block(bytes); }
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept { return counted_block(bytes); }
void* operator new(std::size_t bytes, std::align_val_t to) {
  return counted_block(bytes, static_cast<std::size_t>(to));
}
void operator delete(void* block) noexcept { release_block(block); }
void operator delete(void* block, std::size_t /*bytes*/) noexcept { release_block(block); }
void operator delete(void* block, std::align_val_t /*to*/) noexcept { release_block(block); }
void operator delete(void* block, std::size_t /*bytes*/, std::align_val_t /*to*/) noexcept { release_block(block); }

namespace rugose::test {

TEST_CASE("a film's steps allocate nothing") {
  for (const FilmGeometry geometry : {FilmGeometry::radial, FilmGeometry::plane}) {
    const long before = film_allocations;
    ThinFilm<ChosenFilmEquation, NutrientGrowth<>> film{{{.grid = {geometry, 4, 40, 20}, .tolerance = 1e-3}}};
    film.advance_to(0.1);
    const long settled = film_allocations;
    film.advance_to(4);
    const long after = film_allocations;
    CHECK(settled > before);
    CHECK(after == settled);
  }
}

}  // namespace rugose::test
