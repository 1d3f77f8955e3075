// Two drops under a friction law of your own slide over the agar, meet and wrinkle.
#include <iostream>
#include <rugose/analysis/sheet.hpp>
#include <rugose/io/picture_writer.hpp>

// [friction]
/// The soft layer lubricates: friction halves once that is as thick as `slippery`.
struct LubricatedFriction {
  double friction = 1;
  double slippery = 50;

  double operator()(double speed, const rugose::SheetPoint& point) const {
    return friction * speed / (1 + point.soft_layer / slippery);
  }
};

using Colony =
    rugose::WrinklingSheet<rugose::Monod, rugose::DepthLimitedGrowth, rugose::RelaxationByGrowth, LubricatedFriction>;
// [friction]

int main() {
  using namespace rugose;
  // [run]
  Colony::Params params;
  params.grid = {.width = 160, .length = 128, .spacing = 80};
  params.step = 0.25;
  params.sheet.friction.slippery = 30;

  Colony colony{params, sheet_discs({.radius = 1000}, {{-1600, 0}, {1600, 0}})};
  run(colony, {.until = 24, .every = 8}, PictureWriter{"sheet"}, [](const Colony& now) {
    std::cout << now.time() << " h: wrinkles of " << value_of(measure(now), "rms_deflection") << " um\n";
  });
  // [run]
  return value_of(measure(colony), "center_height") > 0 && value_of(measure(colony), "rms_deflection") > 2 ? 0 : 1;
}
