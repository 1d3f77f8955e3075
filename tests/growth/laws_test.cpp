#include <rugose/growth/laws.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

TEST_CASE_TEMPLATE("a growth law shuts off at zero and stays within [0, 1]", Law, ConstantLaw, Monod, Tessier, Haldane,
                   Contois, ChosenLaw) {
  for (const double biomass : {0.0, 0.3}) {
    CHECK(response(Law{}, 0, biomass) == 0);
    for (const double concentration : {1e-12, 1e-3, 1.0, 1e9}) {
      CHECK(response(Law{}, concentration, biomass) > 0);
      CHECK(response(Law{}, concentration, biomass) <= 1);
    }
  }
}

TEST_CASE("each law has its textbook landmark, also when chosen at run time") {
  using enum ChosenLaw::Kind;
  CHECK(ChosenLaw{constant}(1e-3, 0) == 1);
  CHECK(ChosenLaw{monod, 3}(3, 0) == 0.5);
  CHECK(ChosenLaw{tessier, 3}(3 * std::log(2), 0) == within(0.5, 1e-15));
  CHECK(ChosenLaw{contois, 3}(0.6, 0.2) == within(0.5, 1e-15));
  // Haldane peaks at √(K·K_i), at 1 / (1 + 2√(K/K_i)).
  const ChosenLaw inhibited{haldane, 1, 16};
  CHECK(inhibited(4, 0) == within(1 / 1.5, 1e-15));
  CHECK(inhibited(4, 0) > std::max(inhibited(3.9, 0), inhibited(4.1, 0)));
}

}  // namespace
}  // namespace rugose::test
