// How the columns of a moving colony are kept level.
#pragma once

#include <rugose/core/parameters.hpp>

namespace rugose {

/// Tiles that move one by one arrive in a column at random, which roughens the surface. In each pass of the levelling,
/// a column that stands out above its surroundings gives its nearest tile to the neighbour that stands out least.
struct StackingParams {
  int passes = 2;
  double threshold = 1.3;

  void describe(Parameters& list) {
    list.add("passes", passes, "", between(0, 100), "Passes of levelling in a step", Origin::setting);
    list.when(passes > 0, list.key("passes is above 0"), [&] {
      list.add("threshold", threshold, "", between(1, 1e3),
               "Tiles by which a column must stand out more than its neighbour to give it one", Origin::setting);
    });
  }
};

}  // namespace rugose
