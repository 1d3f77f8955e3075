#include <rugose/io/picture_writer.hpp>
#include <rugose/io/vtk_writer.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

TEST_CASE("a band is shaded between its edges, and the axis makes room for it") {
  const Image image = draw({"", "", {{"", {0, 1}, {1, 1}, false, {0, 0}, {2, 2}}}});
  const detail::Colour shade = detail::blend(detail::white, detail::line_colours[0], detail::band_opacity);
  CHECK(image.at(330, 50) == shade);
  CHECK(image.at(330, 350) == shade);
  CHECK(image.at(330, 365) == detail::white);
}

TEST_CASE("a relief is cream on amber, and its valleys are darker than level ground of the same height") {
  // Grooves along x fill the north, and the south is level with their floors. The west is bare.
  Snapshot view{.spacing = {40, 40, 8}};
  view.surface = {filled(80, 80, 0.0F), filled(80, 80, std::uint8_t{0}), {{"agar"}, {"cells"}}};
  for (int y = 0; y < 80; ++y) {
    for (int x = 20; x < 80; ++x) {
      const double ridges = y < 40 ? 0 : 30 * (1 - std::cos(2 * std::numbers::pi * y / 10));
      view.surface.height(y, x) = static_cast<float>(70 + ridges);
      view.surface.category(y, x) = 1;
    }
  }
  const Image image = draw_relief(view, "");
  const auto red_and_blue = [&](int x, int y) {
    const detail::Colour colour = image.at(12 + 8 * x + 4, 34 + 8 * (79 - y) + 4);
    return std::pair{static_cast<int>(colour >> 16U), static_cast<int>(colour & 255U)};
  };
  const auto [agar, floor, level, crest] =
      std::array{red_and_blue(5, 40), red_and_blue(50, 60), red_and_blue(50, 20), red_and_blue(50, 65)};
  CHECK(agar.first > 3 * agar.second);
  CHECK(crest.second > 190);
  CHECK(floor.first < 0.93 * level.first);
  CHECK(agar.first + 60 < level.first);
}

TEST_CASE("a vertical slice has the proportions of its tiles") {
  Snapshot view{.spacing = {40, 40, 8}};
  view.fields.push_back({"level", "", filled(40, 2, 16, 1.0F)});
  const int tall = draw_field(view, view.fields[0], "").height();
  view.spacing[2] = 4;
  // 640 um across are 640 pixels, and the height falls from 320 to 160 um.
  CHECK(tall - draw_field(view, view.fields[0], "").height() == 160);
}

TEST_CASE("pictures go side by side in rows") {
  std::vector<Image> images(3, Image{2, 1});
  images[2].set(1, 0, 0x123456);
  const Image sheet = side_by_side(images, 2);
  CHECK(sheet.width() == 4);
  CHECK(sheet.height() == 2);
  CHECK(sheet.at(1, 1) == 0x123456);
  check_error([&] { side_by_side(images, 0); }, "columns is 0");
}

TEST_CASE("a snapshot that lacks what a writer needs is refused by name") {
  const ScratchFolder folder;
  Snapshot view;
  check_error([&] { VtkWriter{folder.path}.write(0, view); }, "no fields");
  view.fields.push_back({"glucose", "mM", {}});
  check_error([&] { VtkWriter{folder.path}.write(0, view); }, "the field glucose has no values");
  check_error([&] { draw_field(view, view.fields[0], ""); }, "the field glucose has no values");
  check_error([&] { draw_relief(view, ""); }, "no surface");
  view.surface.height = filled(4, 4, 1.0F);
  check_error([&] { draw_top(view, ""); }, "no categories");
  view.surface.categories = {{"agar", 0}};
  check_error([&] { draw_relief(view, ""); }, "a category for each");
}

}  // namespace
}  // namespace rugose::test
