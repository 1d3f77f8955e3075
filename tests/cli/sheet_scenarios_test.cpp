// `sheet` and `folds` against Vibrio cholerae on 0.7 % agar. Radii and the time of the first wrinkles are from Fei et
// al. (PNAS 2020), and the wavelength from Yan et al. (eLife 43920).
#include <rugose/analysis/wrinkles.hpp>
#include <rugose/numerics/plane.hpp>

#include "command.hpp"

namespace rugose::test {
namespace {

constexpr std::array cholerae_radii{1970.0, 3680.0, 5630.0, 7280.0, 8620.0, 9940.0, 11330.0};

/// The wrinkles of a colony, between two shares of its radius.
class FoldPattern {
 public:
  explicit FoldPattern(const cli::Simulation& colony) : radius_{value_of(colony.row(), "radius")} {
    const Snapshot view = view_of(colony);
    const Array3<float>& values = std::ranges::find(view.fields, "deflection", &Field::name)->values;
    grid_ = {static_cast<int>(values.shape(2)), static_cast<int>(values.shape(1)), view.spacing[0]};
    deflection_ = filled(grid_.length, grid_.width, 0.0);
    std::ranges::copy(values.storage(), deflection_.data());
  }

  [[nodiscard]] double radial_share(double inner, double outer) const {
    return radial_wrinkle_share(deflection_, grid_.spacing, inner * radius_, outer * radius_);
  }

  [[nodiscard]] double rms(double inner, double outer) const {
    return std::sqrt(mean(inner, outer, 1, [&](int row, int column) { return std::pow(deflection_(row, column), 2); }));
  }

  /// How well the ridges in a square of that side keep one direction: 1 if they are straight.
  [[nodiscard]] double alignment(double inner, double outer, double side) const {
    const int half = static_cast<int>(side / 2 / grid_.spacing);
    return mean(inner, outer, 4, [&](int middle_row, int middle_column) {
      double xx = 0, yy = 0, xy = 0;
      for (int row = middle_row - half; row <= middle_row + half; ++row) {
        for (int column = middle_column - half; column <= middle_column + half; ++column) {
          const double x = deflection_(row, column + 1) - deflection_(row, column - 1);
          const double y = deflection_(row + 1, column) - deflection_(row - 1, column);
          xx += x * x;
          yy += y * y;
          xy += x * y;
        }
      }
      return std::hypot(xx - yy, 2 * xy) / (xx + yy);
    });
  }

 private:
  template <class ValueAt>
  [[nodiscard]] double mean(double inner, double outer, int skip, const ValueAt& value_at) const {
    Sample sample;
    for (int row = 0; row < grid_.length; row += skip) {
      for (int column = 0; column < grid_.width; column += skip) {
        const double share = std::hypot(grid_.x(column), grid_.y(row)) / radius_;
        if (share >= inner && share < outer) sample.values.push_back(value_at(row, column));
      }
    }
    return sample.mean();
  }

  double radius_;
  PlaneGrid grid_;
  Array2<> deflection_;
};

TEST_CASE("folds spreads and wrinkles as the measured colony does, on either grid" * doctest::test_suite("slow")) {
  const Warnings warnings;
  const auto colony = scenario_with("folds", {}).start();
  const auto check_radius = [&](int tens_of_hours) {
    colony->advance_to(10.0 * tens_of_hours);
    CHECK(value_of(colony->row(), "radius") == within(cholerae_radii.at(tens_of_hours), 0.05));
  };
  for (const int tens : {0, 1}) check_radius(tens);
  while (colony->time() < 20 && value_of(colony->row(), "rms_deflection") < 2) colony->advance_to(colony->time() + 0.5);
  CHECK(std::abs(colony->time() - 16) < 4);
  for (const int tens : {2, 3, 4}) check_radius(tens);

  const Measurements row = colony->row();
  CHECK(value_of(row, "wavelength") == within(400, 0.25));
  CHECK(value_of(row, "rms_deflection") > 10);
  CHECK(std::abs(value_of(row, "volume_imbalance")) < 1e-10 * value_of(row, "volume"));
  const FoldPattern pattern{*colony};
  CHECK(pattern.radial_share(0.5, 1) > 0.9);
  CHECK(pattern.alignment(0.55, 0.7, 1200) > 0.85);
  // Zigzags are ridges over a short way, but turn within three wavelengths.
  CHECK(pattern.alignment(0, 0.25, 300) > 0.6);
  CHECK(pattern.alignment(0, 0.25, 1200) < 0.6);
  CHECK(pattern.rms(0.9, 1) < 0.1);

  const Measurements coarse = finished("folds", {"grid.spacing=96", "grid.width=200", "grid.length=200",
                                                 "time.step=0.25", "wrinkles.interval=1"})
                                  ->row();
  CHECK(value_of(coarse, "radius") == within(value_of(row, "radius"), 0.02));
  CHECK(value_of(coarse, "wavelength") == within(value_of(row, "wavelength"), 0.1));

  for (const int tens : {5, 6}) check_radius(tens);
  CHECK(warnings.text == "");
}

TEST_CASE("rugose fit sheet finds its own values again from radius and height together" * doctest::test_suite("slow")) {
  const ScratchFolder folder;
  const std::string small = " --set grid.rings=40 --set time.step=0.25 --set nutrient.uptake=0 --set time.end=20";
  REQUIRE(command(folder,
                  "run sheet --out truth --set sheet.friction=0.7 --set growth.loss=0.05 --set output.pictures=false" +
                      small)
              .status == 0);
  const CommandResult fit =
      command(folder,
              "fit sheet --out fit --data truth/series.csv --time 1 --observe radius=2 --observe center_height=4 "
              "--free sheet.friction,growth.loss --starts 1" +
                  small);
  CHECK_MESSAGE(fit.says("sheet.friction = 0.7 "), fit.output);
  CHECK(fit.says("growth.loss = 0.05 "));
}

TEST_CASE("the sheet's scenarios name the key of bad input, and stop cleanly at the wall" *
          doctest::test_suite("slow")) {
  const ScratchFolder folder;
  for (const std::string setting : {"sheet.friction=0", "sheet.threshold=-1", "growth.active_depth=0",
                                    "sheet.centers=1", "substrate.shear_modulus=0", "grid.spacing=1",
                                    "grid.width=30000 --set grid.length=30000", "wrinkles.interval=0.01"}) {
    const CommandResult result = command(folder, "run folds --out bad --set " + setting);
    CHECK(result.status == 2);
    CHECK_MESSAGE(result.says(setting.substr(0, setting.find('='))), result.output);
    CHECK_FALSE(std::filesystem::exists(folder.path / "bad"));
  }
  detail::write_file(folder.path / "map.csv", "0.1,0.1,0.1\n0.1,6.5,5.5\n0.1,4.5,0.1\n");
  const CommandResult walled =
      command(folder,
              "run folds --out walled --set sheet.shape=height_map --set sheet.file=map.csv --set sheet.pixel=200 "
              "--set grid.width=24 --set grid.length=24 --set dish.radius=3000");
  CHECK(walled.status == 0);
  CHECK_MESSAGE(walled.says("wall of the grid"), walled.output);
}

}  // namespace
}  // namespace rugose::test
