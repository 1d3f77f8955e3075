#include <rugose/automaton/sowing.hpp>
#include <rugose/io/cell_table.hpp>
#include <rugose/io/detail/markup.hpp>
#include <rugose/io/height_map.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

constexpr std::array two_phenotypes{Phenotype{"normal"}, Phenotype{"eps"}};

Inoculum cells_in(std::string_view bytes, CellTableBox::Zero origin = CellTableBox::Zero::middle) {
  return cells_from({bytes, "c.csv", detail::cell_headings}, {10, 6, 2, origin}, two_phenotypes);
}

/// The layers that a map gives in a box of tiles of 2 µm, row by row from the top.
std::string layers_of(const Array2<>& heights, double pixel, int width, int length) {
  const Lattice lattice = sow(inoculum_of_heights(heights, pixel, 2), width, length, two_phenotypes);
  std::string rows;
  for (int y = length - 1; y >= 0; --y) {
    for (int x = 0; x < width; ++x) {
      int layers = 0;
      while (lattice.occupied({x, y, layers})) ++layers;
      rows += std::to_string(layers);
    }
    rows += ' ';
  }
  return rows;
}

template <class Sample>
std::string png_of(std::vector<Sample> samples, unsigned width, unsigned height, unsigned format) {
  png_image header{};
  header.version = PNG_IMAGE_VERSION;
  header.width = width;
  header.height = height;
  header.format = format;
  png_alloc_size_t size = 4096;
  std::string bytes(size, '\0');
  REQUIRE(png_image_write_to_memory(&header, bytes.data(), &size, 0, samples.data(), 0, nullptr) != 0);
  return bytes.substr(0, size);
}

TEST_CASE("cells go into the tiles that hold their positions") {
  for (const char* bytes : {"x,y,z,phenotype\n-10,5.9,0,eps\n0,-0.1,2,dead\n", "-10,5.9,0,eps\n0,-0.1,2,dead\n",
                            "PHENOTYPE;Z (nm);Y [μm];x_mm\nEPS;0;5,9;-0,01\nDead;2000;-0,1;0\n"}) {
    const Inoculum inoculum = cells_in(bytes);
    REQUIRE(inoculum.cells.size() == 2);
    CHECK(inoculum.cells[0].tile == Tile{0, 5, 0});
    CHECK(inoculum.cells[0].phenotype == "eps");
    CHECK(inoculum.cells[1].tile == Tile{5, 2, 1});
    CHECK(inoculum.cells[1].phenotype == "dead");
  }
  const Warnings warnings;
  CHECK(cells_in("x,y,phenotpye\n19,0,eps\n", CellTableBox::Zero::corner).cells.at(0).tile == Tile{9, 0, 0});
  CHECK(warnings.text.find("\"phenotpye\" is ignored") != std::string::npos);
}

TEST_CASE("a cell that cannot be placed is refused with its line and column") {
  check_error([] { cells_in("x,y\n0,0\n0,6\n"); },
              "c.csv:3:2: column \"y\": 6 um is outside the box, which spans -6 to 6");
  check_error([] { cells_in("x,y,z\n0,0,-1\n"); }, "c.csv:2:3");
  check_error([] { cells_in("x,y,phenotype\n0,0,NA\n"); },
              "c.csv:2:3: column \"phenotype\": \"NA\" must be one of normal, eps");
  check_error([] { cells_in("x,y\n"); }, "lists no cells");
}

TEST_CASE("a height map keeps its orientation, at any size of pixel") {
  const Array2<> heights = height_map_from({"8,0\n2.0,6\n", "h.csv"});
  CHECK(layers_of(heights, 2, 2, 2) == "40 13 ");
  CHECK(layers_of(heights, 2, 4, 3) == "0000 0400 0130 ");
  CHECK(layers_of(heights, 4, 4, 4) == "4400 4400 1133 1133 ");
  CHECK(layers_of(heights, 1, 1, 1) == "2 ");
  CHECK(height_map_from({",A,B\n1,8,0\n2,2,6\n", "h.csv"}) == heights);
  check_error([&] { layers_of(heights, 4, 3, 4); }, "spans 4 by 4 tiles");
  check_error([] { height_map_from({"0,1,2\n5,5,5\n", "h.csv"}); }, "may number the columns");
  check_error([] { height_map_from({"x,y,height\n0,0,5\n", "h.csv"}); }, "its points cover no area");
}

TEST_CASE("a PNG gives heights in proportion to its samples, whatever its gamma") {
  const std::string narrow = png_of<std::uint8_t>({255, 51}, 1, 2, PNG_FORMAT_GRAY);
  for (const std::string& bytes :
       {narrow, png_of<std::uint16_t>({65535, 13107}, 1, 2, PNG_FORMAT_LINEAR_Y),
        png_of<std::uint8_t>({255, 255, 255, 255, 255, 255, 255, 51}, 1, 2, PNG_FORMAT_RGBA)}) {
    const Array2<> heights = height_map_from_png(bytes, "h.png", 10);
    CHECK(heights(1, 0) == 10);
    CHECK(heights(0, 0) == within(2, 1e-15));
  }
  check_error(
      [] {
        height_map_from_png(png_of<std::uint8_t>({9, 0, 0}, 1, 1, PNG_FORMAT_RGB), "h.png", 1);
      },
      "coloured");
  check_error([&] { height_map_from_png(narrow.substr(0, narrow.size() - 14), "h.png", 1); }, "cut short");
  check_error(
      [] { height_map_from_png(png_of(std::vector<std::uint8_t>(9000), 9000, 1, PNG_FORMAT_GRAY), "h.png", 1); },
      "1 to 8192");
}

TEST_CASE("users' text stays text in markup and in CSV") {
  CHECK(detail::escape_markup("<a b='&\">\x01\xB5") == "&lt;a b=&#39;&amp;&quot;&gt;\uFFFDµ");
  CHECK(detail::escape_csv("=SUM(1,\"2\")") == "\"'=SUM(1,\"\"2\"\")\"");
  for (const std::string formula : {"@A1", "+A1", "-2+3", " =1"}) CHECK(detail::escape_csv(formula) == '\'' + formula);
  for (const std::string plain : {"-1e-3", "-5 Pa", "eps"}) CHECK(detail::escape_csv(plain) == plain);
}

}  // namespace
}  // namespace rugose::test
