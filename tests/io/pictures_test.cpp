#include <numeric>
#include <rugose/core/random.hpp>
#include <rugose/io/picture_writer.hpp>
#include <rugose/io/report.hpp>
#include <rugose/io/vtk_writer.hpp>
#include <set>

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

TEST_CASE("libpng reads back each pixel of a picture") {
  Image image{37, 5};
  for (int at = 0; at < 37 * 5; ++at) image.set(at % 37, at / 37, Dice{}.stream(at, Purpose::user).bits() & 0xFFFFFFU);
  const std::string file = image.png();
  png_image header{};
  header.version = PNG_IMAGE_VERSION;
  REQUIRE(png_image_begin_read_from_memory(&header, file.data(), file.size()) != 0);
  REQUIRE(header.format == PNG_FORMAT_RGB);
  std::vector<std::uint8_t> bytes(PNG_IMAGE_SIZE(header));
  REQUIRE(png_image_finish_read(&header, nullptr, bytes.data(), 0, nullptr) != 0);
  REQUIRE(bytes.size() == 3 * 37 * 5);
  for (int at = 0; at < 37 * 5; ++at) {
    CHECK(image.at(at % 37, at / 37) == (bytes[3 * at] * 256U + bytes[3 * at + 1]) * 256U + bytes[3 * at + 2]);
  }
}

/// Two layers, of which the upper covers only the west. The field "label" is deferred, and tells the layers apart.
Snapshot labelled_terrace(std::size_t rows, std::size_t columns) {
  Snapshot view{.filled = filled(2, rows, columns, std::uint8_t{1})};
  view.surface = {filled(rows, columns, 1.0F), filled(rows, columns, std::uint8_t{0}), {{"cells", 0x009E73}}};
  for (std::size_t at = 0; at < rows * columns; ++at)
    view.filled.flat(rows * columns + at) = at % columns < columns / 2;
  view.fields.push_back({"label", "", {}, {{"low", 0x0072B2}, {"high", 0xE69F00}}});
  view.fields.back().deferred = {{2, rows, columns},
                                 [](std::size_t z, std::size_t, std::size_t, std::span<float> values) {
                                   std::ranges::fill(values, static_cast<float>(z));
                                 }};
  return view;
}

TEST_CASE("a second field of categories is seen from above too") {
  const Snapshot view = labelled_terrace(3, 4);
  REQUIRE(detail::has_own_top(view, view.fields[0]));
  const Surface top = detail::top_of(view, view.fields[0]);
  CHECK(top.categories.at(top.category(2, 1)).name == "high");
  CHECK(top.categories.at(top.category(2, 2)).name == "low");
  CHECK_FALSE(detail::has_own_top(view, {"kind", "", filled(2, 3, 4, 0.0F), view.surface.categories}));
}

TEST_CASE("deferred fields give the files that whole ones give" * doctest::test_suite("slow")) {
  // A block of the VTK file ends inside a row, and the report takes every other value.
  Snapshot deferred = labelled_terrace(23, 501);
  deferred.fields.push_back({"ramp", "g/m^3", {}});
  deferred.fields.back().deferred = {{2, 23, 501},
                                     [](std::size_t z, std::size_t y, std::size_t x, std::span<float> values) {
                                       std::iota(values.begin(), values.end(), static_cast<float>(x + 3 * y + 70 * z));
                                     }};
  const Snapshot whole = detail::laid_out(deferred);
  CHECK(whole.fields[1].values(1, 20, 400) == 530);
  const auto write = [](const std::filesystem::path& folder, const Snapshot& view) {
    VtkWriter{folder}.write(0, view);
    PictureWriter{folder}.write(0, view);
    ReportWriter report{folder / "report.html"};
    report.add(0, {}, &view);
    report.write();
  };
  const ScratchFolder one, other;
  write(one.path, deferred);
  write(other.path, whole);
  for (const char* name :
       {"fields/fields_0000.vti", "pictures/ramp_0000.png", "pictures/top_label_0000.png", "report.html"}) {
    CHECK_MESSAGE((detail::read_file(one.path / name) == detail::read_file(other.path / name)), name);
  }
}

TEST_CASE("a legend names all that a picture shows, and no more") {
  Snapshot view;
  view.fields.push_back({"label", "", filled(1, 2, 16, 0.0F)});
  for (std::uint32_t label = 0; label < 30; ++label) view.fields[0].categories.push_back({"a long name", label});
  const int height = draw_field(view, view.fields[0], "").height();
  std::iota(view.fields[0].values.data(), view.fields[0].values.data() + 29, 0.0F);
  const Image image = draw_field(view, view.fields[0], "");
  CHECK(image.height() == height);
  std::set<detail::Colour> colours;
  for (int y = 34 + 80; y < image.height(); y += 8) {
    for (int x = 0; x < image.width(); x += 8) colours.insert(image.at(x, y));
  }
  for (const Category& category : view.fields[0].categories)
    CHECK(colours.contains(category.colour) == (category.colour < 29));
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
