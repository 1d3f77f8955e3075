// One colony on several ranks: mpirun -n 4 example_split_colony. Every rank makes the same calls.
#include <iostream>
#include <rugose/analysis/colony.hpp>
#include <rugose/automaton/lockstep.hpp>
#include <rugose/core/ranks_mpi.hpp>
#include <rugose/io/series_writer.hpp>
#include <rugose/io/vtk_writer.hpp>

int main() {
  using namespace rugose;
  using Model = Colony<Deb<>, SubtilisRules, Methods<Lockstep, Multigrid, MpiSplit>>;
  Model::Params params;
  params.box.width = params.box.length = 64;

  Model colony{params, disc(30, 4)};
  colony.add_field("founder_y", [](Tile tile) { return tile.y; });  // It follows its cell from rank to rank.
  run(colony, {.until = 3, .every = 1}, SeriesWriter{"split/series.csv"}, VtkWriter{"split"});

  const Measurements row = measure(colony);
  if (Model::ranks().leads())
    std::cout << value_of(row, "cells") << " cells on " << Model::ranks().size() << " ranks\n";
  return value_of(row, "births") > 0 && value_of(row, "cell_imbalance") == 0 ? 0 : 1;
}
