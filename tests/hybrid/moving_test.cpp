// Tiles in a given velocity field, and in the thin film's.
#include <rugose/film/thin_film.hpp>
#include <rugose/hybrid/osmotic_film.hpp>

#include "moving_cases.hpp"

namespace rugose::test {
namespace {

/// A drift, a turn and a uniform stretch.
struct LinearFlow {
  SheetVelocity drift = {};
  double turning = 0, stretching = 0;

  [[nodiscard]] SheetVelocity velocity(double x, double y, double /*time*/) const {
    return {drift.x + stretching * x - turning * y, drift.y + stretching * y + turning * x};
  }
};

using Carried = Dictated<LinearFlow>;

/// Checks that the columns in which most tiles are `chosen(slot)` fill a disc, to within two tiles. Lengths are in
/// tiles.
void check_disc(const Carried& colony, double x, double y, double radius, const std::function<bool(Slot)>& chosen) {
  const int width = colony.params().box.width;
  Array2<int> majority = filled(width, width, 0);
  for_occupied(colony, [&](Slot slot, Tile tile) { majority(tile.y, tile.x) += chosen(slot) ? 1 : -1; });
  int strays = 0, gaps = 0;
  for (int row = 0; row < width; ++row) {
    for (int column = 0; column < width; ++column) {
      const double distance = std::hypot(column - (width - 1) / 2.0 - x, row - (width - 1) / 2.0 - y);
      strays += majority(row, column) > 0 && distance > radius + 2 ? 1 : 0;
      gaps += majority(row, column) <= 0 && distance < radius - 2 ? 1 : 0;
    }
  }
  CHECK(strays == 0);
  CHECK(gaps == 0);
}

TEST_CASE("a labelled disc carried 200 tiles along a diagonal keeps its outline" * doctest::test_suite("slow")) {
  auto params = dictated_params<Carried>(192);
  constexpr double half_way = 100 / std::numbers::sqrt2;
  params.motion.drift = {2 * half_way * 40 / 30, 2 * half_way * 40 / 30};
  Carried colony{params, discs({{40, 6, -half_way, -half_way}})};
  colony.add_field("core",
                   [&](Tile tile) { return std::hypot(tile.x - 95.5 + half_way, tile.y - 95.5 + half_way) < 10; });
  colony.advance_to(30);
  REQUIRE(colony.time() == 30);
  const Packed<double>& core = colony.tissue().field("core");
  check_disc(colony, half_way, half_way, 20, [](Slot) { return true; });
  check_disc(colony, half_way, half_way, 10, [&](Slot slot) { return core[slot] == 1; });
}

TEST_CASE("a colony that turns once about the middle comes back to its place") {
  auto params = dictated_params<Carried>(36, 0, 0.025);
  params.motion.turning = 2 * std::numbers::pi;
  Carried colony{params, discs({{10, 4, 10, 0}})};
  colony.advance_to(1);
  check_disc(colony, 10, 0, 5, [](Slot) { return true; });
}

TEST_CASE("the upper and lower halves stay apart while the radius triples" * doctest::test_suite("slow")) {
  auto params = dictated_params<Carried>(96, 0.5);
  params.motion.stretching = 0.25;
  Carried colony{params, disc(26, 12)};
  colony.add_field("upper", [](Tile tile) { return tile.z >= 6; });
  colony.advance_to(4 * std::log(3));
  const Array2<int> heights = column_heights(colony.tissue().lattice());
  REQUIRE(outline_of(heights).radius() > 3 * 13);
  double outer = 0, wrong = 0;
  for_occupied(colony, [&](Slot slot, Tile tile) {
    const double share = (tile.z + 0.5) / heights(tile.y, tile.x);
    if (share > 0.25 && share < 0.75) return;
    outer += 1;
    wrong += (colony.tissue().field("upper")[slot] == 1) != (share > 0.5) ? 1 : 0;
  });
  MESSAGE("wrong in the outer quarters: ", wrong / outer);
  CHECK(wrong / outer < 0.2);
}

TEST_CASE("states, solutes and fields travel together, by their rules") {
  auto params = dictated_params<Carried>(30, 0.8);
  params.motion = {.drift = {150, -70}, .turning = 1, .stretching = 0.3};
  Carried colony{params, disc(8, 3)};
  const auto one = [](Tile) { return 1; };
  colony.add_field("founder", one, {.daughter = Inheritance::none});
  colony.add_field("dye", one, {.daughter = Inheritance::half});
  colony.add_field("label", one);
  colony.advance_to(1);
  const auto& tissue = colony.tissue();
  double founders = 0, dye = 0, labelled = 0, most_dye = 0;
  int apart = 0;
  for_occupied(colony, [&](Slot slot, Tile) {
    // The nutrient does not diffuse, and daughters are born without it.
    const bool newborn = std::ranges::count(tissue.medium().fresh(), slot) > 0;
    apart += std::abs((newborn ? 0 : tissue.solute("nutrient").concentration[slot]) -
                      5 * tissue.field("founder")[slot]) > 1e-4
                 ? 1
                 : 0;
    apart += tissue.cell_volume(slot) == 1 ? 0 : 1;
    founders += tissue.field("founder")[slot];
    dye += tissue.field("dye")[slot];
    labelled += tissue.field("label")[slot];
    if (tissue.field("founder")[slot] == 0) most_dye = std::max(most_dye, tissue.field("dye")[slot]);
  });
  CHECK(apart == 0);
  CHECK(founders == tissue.founders());
  CHECK(dye == founders);
  CHECK(most_dye == 0.5);
  CHECK(labelled == value_of(measure(colony), "cells"));
  CHECK(labelled == within(std::exp(0.8) * founders, 0.2));
  CHECK(snapshot(colony).spacing == std::array{40.0, 40.0, 8.0});
}

TEST_CASE("a saved field of one's own is restored, and one that is not saved starts at zero") {
  const auto make = [] {
    Carried colony{dictated_params<Carried>(18, 1), disc(6, 1)};
    colony.add_field("kept", [](Tile tile) { return tile.x; });
    colony.add_field("dropped", [](Tile) { return 1; }, {.saved = false});
    return colony;
  };
  Carried colony = make(), resumed = make();
  colony.advance_to(1.5);
  state_of(colony).restore(resumed);
  colony.step();
  resumed.step();
  CHECK(resumed.tissue().field("kept") == colony.tissue().field("kept"));
  CHECK(resumed.tissue().field("dropped") == Packed<double>(colony.tissue().tiles().slots(), 0.0));
}

TEST_CASE("a colony whose step has failed half-way is neither stepped nor saved") {
  auto params = dictated_params<Carried>(12, 5);
  params.motion.turning = std::nan("");
  Carried colony{params, disc(6)};
  check_error([&] { colony.step(); }, "motion policy gives the velocity");
  check_error<RunError>([&] { colony.step(); }, "in the middle of a step");
  check_error<RunError>([&] { state_of(colony); }, "in the middle of a step");
}

TEST_CASE("a colony that is driven into the wall stops, and has lost no cell") {
  auto params = dictated_params<Carried>(18, 0.5);
  params.motion.drift = {1e30, -2000};
  Carried colony{params, disc(8, 2)};
  colony.advance_to(10);
  CHECK(colony.time() == 0.1);
  CHECK(colony.stop_reason().find("reached the wall") != std::string::npos);
  CHECK(value_of(measure(colony), "cell_imbalance") == 0);
}

TEST_CASE("mistakes with a moving colony are named") {
  const auto params = dictated_params<Carried>(12);
  const auto with = [&](const auto& change) {
    auto changed = params;
    change(changed);
    Carried{changed, disc(4)}.step();
  };
  check_error([&] { with([](auto& own) { own.motion.turning = std::nan(""); }); }, "motion policy gives the velocity");
  check_error([&] { with([](auto& own) { own.box.tile_height = 50; }); }, "box.tile_height must be from");
  check_error([&] { with([](auto& own) { own.box.stop_at_wall = false; }); }, "box.stop_at_wall must be true");
  check_error([&] { Carried{params, lawn(2)}; }, "needs bare agar around it");
  Colony<>::Params glued;
  glued.box.tile_height = 1;
  check_error([&] { validated(glued); }, "box.tile_height needs a motion policy");

  Carried colony{params, disc(4)};
  const auto one = [](Tile) { return 1; };
  check_error([&] { std::ignore = colony.tissue().field("label"); }, "there is no field label; add it with add_field");
  colony.add_field("label", one);
  check_error([&] { colony.add_field("label", one); }, "there is a field label already");
  for (const char* name : {"nutrient", "phenotype", "cell_volume", "pressure"}) {
    check_error([&] { colony.add_field(name, one); }, "already; choose another name");
  }
  check_error([&] { colony.add_field("a/b", one); }, "letters, digits and underscores");
}

TEST_CASE("cells that move with the thin film spread as the film solver says" * doctest::test_suite("slow")) {
  constexpr double spreading = 0.3, height = 96, radius = 1000, end = 2.8;
  using Film = ThinFilm<SimplifiedFilmEquation, ConstantGrowth, MeasuredRadius>;
  Film::Params film_params;
  film_params.spreading = spreading;
  Film film{film_params};
  film.advance_to(end);
  const double front = radius * film.radius() * SelfSimilarFilm::front_ratio;
  REQUIRE(front > 3 * radius * SelfSimilarFilm::front_ratio);

  using Model = Dictated<OsmoticFilm>;
  auto params = dictated_params<Model>(180, 1, 0.04);
  params.motion.mobility = 2.5 * spreading * radius / std::pow(height, 3);
  const auto layers = [&](double x, double y) {
    return height / 8 * self_similar_start(x * 40 / radius, y * 40 / radius);
  };
  Model colony{params, {.layers = layers}};
  colony.advance_to(end);
  const Measurements row = measure(colony);
  MESSAGE("radius ", value_of(row, "radius"), " against ", front, ", fourfold part ", fourfold_part(colony));
  CHECK(value_of(row, "radius") == within(front, 0.05));
  CHECK(fourfold_part(colony) < 0.02);

  MemoryArchive saved = state_of(colony);
  Model resumed{params, {}};
  saved.restore(resumed);
  colony.step();
  resumed.step();
  CHECK(state_of(colony) == state_of(resumed));
}

}  // namespace
}  // namespace rugose::test
