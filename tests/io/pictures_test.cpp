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
