#include <numeric>
#include <rugose/core/random.hpp>
#include <rugose/numerics/total_variation.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

TEST_CASE("the total-variation filter lowers a step by the exact amount, along each axis") {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    Array3<double> values = filled(axis == 0 ? 8 : 1, axis == 1 ? 8 : 1, axis == 2 ? 8 : 1, 0.0);
    std::fill_n(values.data(), 3, 1);
    const Array3<double> inside(values.shape(), 1);
    TotalVariationFilter{}.apply(values, inside, 0.3, 500);
    for (std::size_t index = 0; index < 8; ++index)
      CHECK(values.flat(index) == within(index < 3 ? 1 - 0.3 / 3 : 0.3 / 5, 1e-9));
  }
}

TEST_CASE("the total-variation filter leaves a tile of denormal size alone") {
  Array3<> values{{{2, 1}}};
  TotalVariationFilter{}.apply(values, Array3<>{{{1e-310, 1}}}, 0.1, 2);
  CHECK(values == Array3<>{{{2, 1}}});
}

TEST_CASE("the total-variation filter keeps the sum and the bounds, and leaves the outside alone") {
  Array3<double> values = filled(4, 9, 11, -7.0);
  Array3<double> inside = filled(4, 9, 11, 0.0);
  RandomStream random{1, 0, 0, Purpose::user};
  for (std::size_t index = 0; index < values.size(); ++index) {
    inside.flat(index) = random.uniform() < 0.8 ? 0.5 + random.uniform() : 0;
    if (inside.flat(index) != 0) values.flat(index) = random.below(2);
  }
  const double sum = std::inner_product(values.begin(), values.end(), inside.begin(), 0.0);
  TotalVariationFilter{}.apply(values, inside, 0.2, 3);
  CHECK(std::inner_product(values.begin(), values.end(), inside.begin(), 0.0) == within(sum, 1e-13));
  double spread = 0;
  for (std::size_t index = 0; index < values.size(); ++index) {
    CHECK((inside.flat(index) == 0 ? values.flat(index) == -7 : fraction.contains(values.flat(index))));
    if (inside.flat(index) != 0) spread += std::abs(values.flat(index) - 0.5);
  }
  CHECK(spread < 0.2 * static_cast<double>(values.size()));
}

}  // namespace
}  // namespace rugose::test
