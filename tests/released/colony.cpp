// Grows a colony, and writes a report and the fields for ParaView.
#include <iostream>
#include <rugose/analysis/colony.hpp>
#include <rugose/io/report.hpp>
#include <rugose/io/vtk_writer.hpp>

int main() {
  using Model = rugose::Colony<>;
  Model::Params params;
  params.box = {.width = 64, .length = 64};
  params.metabolism.law.half_saturation = 0.3;

  Model colony{params, rugose::disc(20)};
  const auto cells = [](const Model& now) { return rugose::value_of(measure(now), "cells"); };
  const double seeded = cells(colony);
  rugose::run(colony, {.until = 4, .every = 1}, rugose::ReportWriter{"colony/report.html"}, rugose::VtkWriter{"colony"},
              [&](const Model& now) { std::cout << now.time() << " h: " << cells(now) << " cells\n"; });
  return cells(colony) > 2 * seeded ? 0 : 1;
}
