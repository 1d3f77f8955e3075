// A growth law of your own: feeding that sets in sharply at a threshold.
#include <iostream>
#include <rugose/analysis/colony.hpp>

// [law]
struct Hill {
  double half = 1;

  double operator()(double c) const { return c * c / (half * half + c * c); }
  // Optional: this has `half` checked, and gives it the key growth.half.
  void describe(rugose::Parameters& list) { list.add("half", half, "mM", rugose::positive, "Half-saturation"); }
};

using Model = rugose::Colony<rugose::Deb<Hill>>;
// [law]

int main() {
  Model::Params params;
  params.box = {.width = 32, .length = 32};
  params.metabolism.law.half = 10;
  Model colony{params, rugose::disc(6, 1)};
  rugose::run(colony, {.until = 6});

  // So thin a colony sees nearly the agar's 5 mM, and its reserves settle at f = 25/125.
  const auto& energy = colony.tissue().cells().columns[rugose::Deb<Hill>::energy];
  double lowest = 1;
  for (const double value : energy) lowest = value > 0 ? std::min(lowest, value) : lowest;  // Air holds zeros.
  std::cout << "lowest energy: " << lowest << '\n';
  return std::abs(lowest - 0.2) < 0.005 ? 0 : 1;
}
