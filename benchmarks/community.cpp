// What species cost: the same cells and solutes as a plain colony, as a community of one, and as one of two.
#include <benchmark/benchmark.h>

#include <rugose/hybrid/community.hpp>

namespace rugose::bench {
namespace {

using Subtilis = Species<Deb<>, SubtilisRules>;
using Several = Colony<Community<std::vector<Subtilis>>>;

/// A disc of 300,000 cells, as in benchmark_colony.
template <class Model>
Model warmed(typename Model::Params params) {
  params.box.width = params.box.length = 165;
  Model colony{params, disc(132, 22)};
  colony.step();
  return colony;
}

Deb<> newborn() {
  Deb<> metabolism;
  metabolism.initial_volume = SubtilisRules{}.division_volume / 2;
  return metabolism;
}

/// They are mixed at random, which is the dearest arrangement.
Several community_of(int count) {
  Several::Params params;
  for (int index = 0; index < count; ++index) {
    std::get<0>(params.species).push_back({.name = detail::text("strain", index), .metabolism = newborn()});
  }
  return warmed<Several>(params);
}

template <class Model>
double seconds_for_a_step(Model& colony) {
  const double start = detail::clock_seconds();
  colony.step();
  return detail::clock_seconds() - start;
}

/// The three take turns, so that a change in the machine's pace falls on all.
void species_against_a_plain_colony(benchmark::State& state) {
  set_thread_count(1);
  double plain_time = 0, one_time = 0, two_time = 0;
  for ([[maybe_unused]] auto iteration : state) {
    Colony<>::Params params;
    params.metabolism = newborn();
    auto plain = warmed<Colony<>>(params);
    Several one = community_of(1), two = community_of(2);
    for (int step = 0; step < 4; ++step) {
      plain_time += seconds_for_a_step(plain);
      one_time += seconds_for_a_step(one);
      two_time += seconds_for_a_step(two);
    }
  }
  state.counters["one_species"] = one_time / plain_time;
  state.counters["two_species"] = two_time / plain_time;
}

BENCHMARK(species_against_a_plain_colony)->Iterations(5)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace rugose::bench
