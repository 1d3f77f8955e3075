#include <rugose/analysis/sheet.hpp>
#include <rugose/cli/height_map_setup.hpp>
#include <rugose/cli/setup.hpp>

namespace rugose::cli {
namespace {

/// The keys that choose a sheet's first shape in the plane.
struct SeedSetup {
  enum class Shape { disc, strip, height_map };
  Shape shape = Shape::disc;
  SheetDisc disc;
  std::vector<double> centers{0, 0};
  double length = 8000;
  HeightMapSetup map;
  double least_height = 0.5;

  void describe(Parameters& list) {
    constexpr Origin setting = Origin::setting;
    list.choice("shape", shape, {"disc", "strip", "height_map"}, "One or more discs, a streak, or your own heights");
    list.when(shape != Shape::height_map, "sheet.shape is disc or strip", [&] { list.include(disc); });
    list.when(shape == Shape::disc, "sheet.shape is disc", [&] {
      list.add("centers", centers, "um", any_finite, "The discs' centres: x, y, x, y and so on", setting);
      list.require(!centers.empty() && centers.size() % 2 == 0, "sheet.centers needs an x and a y for each disc");
    });
    list.when(shape == Shape::strip, "sheet.shape is strip", [&] {
      list.add("length", length, "um", non_negative, "Length of the streak along y, without its round ends", setting);
    });
    list.when(shape == Shape::height_map, "sheet.shape is height_map", [&] {
      list.include(map);
      list.add("least_height", least_height, "um", non_negative, "Lower values of the map are bare agar", setting);
    });
  }

  [[nodiscard]] SheetSeed build(double spacing) const {
    if (shape == Shape::strip) return sheet_strip(disc, length);
    if (shape == Shape::height_map) {
      HeightMapSetup::Map read = map.read(spacing);
      return sheet_of_heights(std::move(read.heights), read.pixel, least_height);
    }
    std::vector<std::array<double, 2>> places;
    for (std::size_t index = 0; index + 1 < centers.size(); index += 2)
      places.push_back({centers[index], centers[index + 1]});
    return sheet_discs(disc, places);
  }
};

struct FoldsSetup {
  static constexpr std::string_view time_unit = "h";
  using Wrinkled = WrinklingSheet<ChosenLaw>;
  using Smooth = Wrinkled::Sheet;
  Wrinkled::Params params;
  SeedSetup seed;
  bool wrinkles = true;
  FreeKeys free;

  void describe(Parameters& list) {
    list.group("sheet", seed);
    params.Smooth::Params::describe(list);
    list.flag("wrinkles.enabled", wrinkles, "False leaves the wrinkles and their columns out, and is faster");
    list.when(wrinkles, "wrinkles.enabled is true", [&] { params.describe_wrinkles(list); });
    list.include(free);
  }

  [[nodiscard]] std::unique_ptr<Simulation> build() const {
    const SheetSeed start = seed.build(params.grid.spacing);
    if (wrinkles) return make_simulation<Wrinkled>(params, start);
    return make_simulation<Smooth>(params, start);
  }
};

const Registration<ModelSetup<RoundSheet<ChosenLaw>>> sheet{"sheet"};
const Registration<FoldsSetup> folds{"folds"};

}  // namespace
}  // namespace rugose::cli
