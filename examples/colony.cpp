// Grows a colony, and writes its fields for ParaView.
#include <iostream>
#include <rugose/analysis/colony.hpp>
#include <rugose/io/vtk_writer.hpp>

int main() {
  using Model = rugose::Colony<>;
  Model::Params params;
  params.box = {.width = 64, .length = 64};
  params.metabolism.law.half_saturation = 0.3;

  Model colony{params, rugose::disc(20)};
  rugose::run(colony, {.until = 4, .every = 1}, rugose::VtkWriter{"colony"}, [](const Model& now) {
    std::cout << now.time() << " h: " << rugose::value_of(measure(now), "cells") << " cells\n";
  });
}
