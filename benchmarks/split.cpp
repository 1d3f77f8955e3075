// A step of one colony on the ranks of mpirun. Google Benchmark is not used, since every rank must take the same steps.
//
//   mpirun -n 4 benchmark_split 1e7          memory and messages
//   mpirun -n 2 benchmark_split 1e7 speed    time, against one rank
#include <iostream>
#include <rugose/automaton/lockstep.hpp>
#include <rugose/core/ranks_mpi.hpp>

#include "growing_disc.hpp"
#include "resident_memory.hpp"

namespace rugose::bench {
namespace {

struct SplitOrAlone {
  static inline bool alone = false;
  static Ranks& ranks() { return alone ? NoSplit::ranks() : MpiSplit::ranks(); }
};

using Model = Colony<Deb<>, SubtilisRules, Methods<Lockstep, Multigrid, SplitOrAlone>>;

void show_largest(std::string_view name, double own) {
  const double most = std::ranges::max(MpiSplit::ranks().all(own));
  if (MpiSplit::ranks().leads()) std::cout << name << ": " << most << '\n';
}

double seconds_for_step(Model& colony) {
  const double start = detail::clock_seconds();
  colony.step();
  return detail::clock_seconds() - start;
}

/// Each rank also holds the whole colony, and steps it while the others rest. These steps alternate with those of the
/// split colony, so that a change in the machine's pace falls on both.
void compare_speed(double cells) {
  constexpr int rounds = 6;
  Ranks& ranks = MpiSplit::ranks();
  auto split = warmed_colony<Model>(cells);
  auto whole = [&] {
    const detail::ScopedValue alone{SplitOrAlone::alone, true};
    return warmed_colony<Model>(cells);
  }();
  double one = 0, all = 0;
  for (int round = 0; round < rounds; ++round) {
    for (int turn = 0; turn < ranks.size(); ++turn) {
      ranks.wait_for_all();
      const detail::ScopedValue alone{SplitOrAlone::alone, true};
      if (turn == ranks.rank()) one += seconds_for_step(whole) / rounds;
    }
    ranks.wait_for_all();
    all += seconds_for_step(split) / rounds;
  }
  const std::vector<double> each = ranks.all(one);
  one = std::accumulate(each.begin(), each.end(), 0.0) / ranks.size();
  show_largest("seconds a step on one rank", one);
  show_largest("seconds a step on all", all);
  show_largest("speed-up", one / std::ranges::max(ranks.all(all)));
}

void count_messages(double cells) {
  constexpr int steps = 3;
  const Ranks& ranks = MpiSplit::ranks();
  auto colony = warmed_colony<Model>(cells);
  const Ranks::Statistics before = ranks.statistics();
  for (int step = 0; step < steps; ++step) colony.step();
  const Ranks::Statistics after = ranks.statistics();
  const auto in_a_step = [&](std::uint64_t Ranks::Statistics::*counter) {
    return static_cast<double>(after.*counter - before.*counter) / steps;
  };
  const TileSet& tiles = colony.tissue().tiles();
  const double share =
      static_cast<double>(tiles.slots_before_slice().back()) / static_cast<double>(tiles.total_slots());
  show_largest("peak MB of the largest rank", status_bytes("VmHWM:") / 1e6);
  show_largest("largest slab over the mean", share * ranks.size());
  show_largest("gathers a step", in_a_step(&Ranks::Statistics::gathers));
  show_largest("most exchanges a step", in_a_step(&Ranks::Statistics::exchanges));
  show_largest("most messages a step", in_a_step(&Ranks::Statistics::messages));
  show_largest("most MB sent a step", in_a_step(&Ranks::Statistics::bytes) / 1e6);
}

}  // namespace
}  // namespace rugose::bench

int main(int count, char** arguments) {
  if (std::getenv("OMP_NUM_THREADS") == nullptr) rugose::set_thread_count(1);
  const double cells = count > 1 ? std::stod(arguments[1]) : 1e6;
  count > 2 ? rugose::bench::compare_speed(cells) : rugose::bench::count_messages(cells);
}
