// Height maps and lists of cells as instruments and other programs write them.
#include <rugose/io/cell_table.hpp>
#include <rugose/io/height_map.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

using MapLayout = HeightMapOptions::Layout;

/// The heights row by row from the top, and then the pixel.
std::string map_text(const std::string& bytes, const HeightMapOptions& options = {}) {
  const HeightMap map = height_map_in(bytes, "m", options);
  std::string rows;
  for (std::size_t row = map.heights.shape(0); row-- > 0;) {
    for (std::size_t column = 0; column < map.heights.shape(1); ++column) {
      rows += detail::text(map.heights(row, column), column + 1 < map.heights.shape(1) ? " " : "|");
    }
  }
  return detail::text(rows, map.pixel);
}

const std::string grid_in_nm = "4000\t0\n1000\t2500\n";

TEST_CASE("the lines above a map give its unit and its size") {
  const Warnings warnings;
  for (const char* above : {"# Channel: Top\n# Width: 6 µm\n# Height: 6 µm\n# Value units: nm\n",
                            "Pixel size\t0,003\tmm\nZ-Unit = NM\n\n", "Heights in nm\nScan size: 6 x 6 um\n",
                            "% Width (nm): 6000\n% Height (nm)\n", "# Width: 2\n# units: nm\n# spacing 3 um/px\n"}) {
    CHECK_MESSAGE(map_text(above + grid_in_nm) == "4 0|1 2.5|3", std::string{above});
  }
  const std::string profiler = "Saved,2024-03-01,10:42\nCounts,4,1\n\"XY Calibration\",\"650\",\"nm\"\n\nHeight\n";
  CHECK(map_text(profiler + "4,0,1,2,4,0,1\n4,0,1,2,4,0,1\n") == "4 0 1 2 4 0 1|4 0 1 2 4 0 1|0.65");
  CHECK(map_text(",A,B\nr1,4,0\nr2,1,2\n") == "4 0|1 2|0");
  CHECK(map_text(grid_in_nm + "\nUnit: nm\n") == "4 0|1 2.5|0");
  CHECK(map_text(grid_in_nm, {.unit = "nm"}) == "4 0|1 2.5|0");
  CHECK(map_text(grid_in_nm, {.unit = "0.5 nm"}) == "2 0|0.5 1.25|0");
  CHECK(map_text("# Width: 2 um\n# Height: 4 um\n4 0\n1 2\n") == "4 0|4 0|1 2|1 2|1");
  CHECK(map_text(",0,3\n0,4,0\n3,1,2.5\n") == "4 0|1 2.5|3");
  CHECK(height_map_from({"# Value units: nm\n" + grid_in_nm, "m"})(1, 0) == 4);
  CHECK(warnings.text == "");
  CHECK(height_map_in("# Value units: nm\n" + grid_in_nm, "m").summary ==
        "2 by 2 heights from 0 to 4 um (in nm, as the file says)");
}

TEST_CASE("what the user says of a map wins, and no unit is passed over in silence") {
  const Warnings warnings;
  CHECK(map_text("# Value units: mm\n# Width: 9 um\n" + grid_in_nm, {.unit = "nm", .pixel = 2}) == "4 0|1 2.5|2");
  CHECK(warnings.text.find("gives its unit as \"mm\", but is read in nm") != std::string::npos);
  CHECK(warnings.text.find("gives its pixel as 4.5 um") != std::string::npos);
  CHECK(map_text("# Werteinheiten: nm\n4 0\n1 2\n") == "4 0|1 2|0");
  CHECK(warnings.text.find("m:1: this line speaks of nm") != std::string::npos);
  check_error([] { map_text("# Value units: V\n" + grid_in_nm); }, "\"V\", which is no length");
  check_error([] { map_text(grid_in_nm, {.unit = "h"}); }, "unit: \"1 h\" has the wrong unit");
}

TEST_CASE("channels are never stacked") {
  const std::string two =
      "# Channel: Phase\n# Value units: deg\n9 9\n9 9\n# Channel: Top\n# Value units: nm\n" + grid_in_nm;
  check_error([&] { map_text(two); }, "2 channels: 1 \"Phase\" from line 1, 2 \"Top\" from line 5; set channel");
  CHECK(map_text(two, {.channel = "top"}) == "4 0|1 2.5|0");
  CHECK(map_text(two, {.channel = "2"}) == "4 0|1 2.5|0");
  check_error([] { height_map_from({"# Channel: A\n9 9\n# Channel: B\n4 0\n", "m"}); }, "m:3: another channel");
  check_error([] { map_text("Height\n4,0.5\nIntensity\n9,9,9\n"); }, "2 channels");
  const std::string unnamed = "9 9\n9 9\n\n4 0\n1 2\n";
  check_error([&] { map_text(unnamed); }, "or to all if these are parts of one map");
  CHECK(map_text(unnamed, {.channel = "2"}) == "4 0|1 2|0");
  CHECK(map_text(unnamed, {.channel = "all"}) == "9 9|9 9|4 0|1 2|0");
  CHECK(map_text("9 9\n\n# a remark\n4 0\n1 2\n") == "9 9|4 0|1 2|0");
  check_error([] { map_text("4 0\n1 2\n", {.channel = "2"}); }, "holds 1 channel");
}

TEST_CASE("a list of points is gridded, or refused if it may be a grid") {
  const std::string points = "0 0 1\n3 0 2\n6 0 3\n0 3 4\n3 3 5\n6 3 6\n";
  for (const std::string& bytes : std::vector<std::string>{
           points, "0 0 1\n3 0 2\n6 0 3\n\n0 3 4\n3 3 5\n6 3 6\n", "6 3 6\n0 0 1\n3 3 5\n6 0 3\n0 3 4\n3 0 2\n",
           "# Units: mm\n0 0 1e-3\n3e-3 0 2e-3\n6e-3 0 3e-3\n0 3e-3 4e-3\n3e-3 3e-3 5e-3\n6e-3 3e-3 6e-3\n",
           "Y,X,gain,Z (nm)\n10,0,9,1e3\n10,3,9,2e3\n10,6,9,3e3\n13,0,9,4e3\n13,3,9,5e3\n13,6,9,6e3\n"}) {
    CHECK_MESSAGE(map_text(bytes) == "4 5 6|1 2 3|3", bytes);
  }
  check_error([&] { map_text(points + points); }, "m:7:1: this point is listed twice");
  const std::string either = "0 0 1\n3 0 2\n0 3 4\n3 3 5\n";
  check_error([&] { map_text(either); }, "4 points x, y, z, or a grid that is 3 wide and 4 long; set layout");
  CHECK(map_text(either, {.layout = MapLayout::points}) == "4 5|1 2|3");
  CHECK(map_text(either, {.layout = MapLayout::grid}) == "0 0 1|3 0 2|0 3 4|3 3 5|0");
  CHECK(map_text("0 2 0\n2 4 2\n4 6 4\n6 8 6\n4 6 4\n2 4 2\n") == "0 2 0|2 4 2|4 6 4|6 8 6|4 6 4|2 4 2|0");
  CHECK(map_text("x y z\n0 0.1 1\n0.2 0 3\n2.1 0 4\n0.1 2 5\n1.9 1.7 6\n", {.pixel = 2}) == "5 6|2 4|2");
}

TEST_CASE("noise below zero is agar, and a missing height is agar or its neighbours' mean") {
  const Warnings warnings;
  CHECK(map_text("-0.1,NaN,,2\n,4,NA,2\n2,Bad,6,2\n5,8,2,2\n") == "0 0 0 2|0 4 0 2|2 5 6 2|5 8 2 2|0");
  CHECK(warnings.text.find("1 of 16 heights are below 0, down to -0.1 um") != std::string::npos);
  CHECK(warnings.text.find("4 at the margin count as bare agar, and 1 inside") != std::string::npos);
  CHECK(map_text("3 3 3 3\n3 -9999 3.4e38 3\n3 3 3 3\n") == "3 3 3 3|3 3 3 3|3 3 3 3|0");
  CHECK(warnings.text.find("level") == std::string::npos);
  CHECK(map_text("-3 -3\n-3 9\n") == "0 0|0 9|0");
  CHECK(warnings.text.find("level the map") != std::string::npos);
  check_error([] { map_text("NaN,NaN\nNaN,NaN\n"); }, "every value is missing");
  check_error([] { map_text("1 2\n3 4x\n"); }, "m:2:2");
}

#ifdef RUGOSE_USE_TIFF
/// A file of `pages` pictures of 2 by 2 pixels. `prepare` may add tags, and makes tiles if it sets their size.
template <class Sample>
std::string tiff_of(const std::vector<Sample>& samples, const char* mode = "w", int pages = 1,
                    const std::function<void(TIFF*)>& prepare = {}) {
  const ScratchFolder folder;
  TIFF* tiff = TIFFOpen((folder.path / "m.tif").c_str(), mode);
  REQUIRE(tiff != nullptr);
  for (int page = 1; page <= pages; ++page) {
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, 2);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, 2);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, static_cast<int>(8 * sizeof(Sample)));
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT,
                 std::is_floating_point_v<Sample> ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, static_cast<int>(samples.size() / 4));
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, samples.size() == 12 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
    if (prepare) prepare(tiff);
    std::vector<Sample> block = samples;
    for (Sample& sample : block) sample *= page;
    if (TIFFIsTiled(tiff) != 0) {
      block.insert(block.begin() + 2, 14, 0);
      block.resize(256);
    }
    const auto write = TIFFIsTiled(tiff) != 0 ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip;
    REQUIRE(write(tiff, 0, block.data(), static_cast<tmsize_t>(block.size() * sizeof(Sample))) > 0);
    TIFFWriteDirectory(tiff);
  }
  TIFFClose(tiff);
  return detail::read_file(folder.path / "m.tif");
}

TEST_CASE("a TIFF gives its heights and its pixel, however it is stored") {
  const std::vector<std::uint16_t> shades{65535, 0, 13107, 26214};
  const auto tiled = [](TIFF* tiff) {
    TIFFSetField(tiff, TIFFTAG_TILEWIDTH, 16);
    TIFFSetField(tiff, TIFFTAG_TILELENGTH, 16);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_LZW);
  };
  for (const std::string& bytes :
       {tiff_of(shades), tiff_of(shades, "wb"), tiff_of(shades, "w8"), tiff_of(shades, "w", 1, tiled),
        tiff_of<std::uint8_t>({255, 255, 255, 0, 0, 0, 51, 51, 51, 102, 102, 102}), tiff_of<float>({1, 0, 0.2, 0.4})}) {
    CHECK(map_text(bytes, {.white_height = 10}) == "10 0|2 4|0");
  }
  const auto calibrated = [](TIFF* tiff) {
    TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, "ImageJ=1.54f\nunit=\\u00B5m\nspacing=5\n");
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 4.0);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 4.0);
    TIFFSetField(tiff, TIFFTAG_ORIENTATION, ORIENTATION_BOTLEFT);
  };
  const Warnings warnings;
  CHECK(map_text(tiff_of<float>({7.5, NAN, 2, 4}, "wb", 1, calibrated)) == "2 4|7.5 0|0.25");
  CHECK(map_text(tiff_of<double>({7500, 0, 0, 0}), {.unit = "nm"}) == "7.5 0|0 0|0");
  CHECK(map_text(tiff_of<float>({1, 0, 2, 4}, "w", 2), {.channel = "2"}) == "2 0|4 8|0");

  check_error([] { map_text(tiff_of<float>({1, 0, 2, 4}, "w", 2)); }, "2 channels: 1 on page 1, 2 on page 2");
  check_error([] { map_text(tiff_of<std::uint8_t>({9, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0})); }, "3 channels");
  check_error([&] { map_text(tiff_of(shades)); }, "set white_height to the height of white, 65535, or unit");
  check_error([&] { map_text(tiff_of(shades), {.unit = "nm", .white_height = 1}); }, "set only one");
  check_error([&] { map_text(tiff_of(shades).substr(0, 40)); }, "m is not a sound TIFF file");
}
#else
TEST_CASE("without libtiff, a TIFF is refused with the remedy") {
  check_error([] { map_text(std::string{"II*\0", 4}); }, "built without rugose::tiff");
}
#endif

/// The tile and phenotype of each cell, in a box of 10 by 10 tiles of 2 µm.
std::string cells_text(const std::string& bytes, const CellTableOptions& options = {},
                       CellTableBox::Zero origin = CellTableBox::Zero::corner) {
  const ScratchFolder folder;
  detail::write_file(folder.path / "c", bytes);
  const std::array phenotypes{Phenotype{"normal"}, Phenotype{"eps"}};
  std::string cells;
  const CellList list = load_cell_list(folder.path / "c", {10, 10, 2, origin}, phenotypes, options);
  for (const auto& [tile, phenotype] : list.inoculum.cells)
    cells += detail::text(tile.x, tile.y, tile.z, phenotype, ' ');
  return cells;
}

TEST_CASE("lists of cells are read as PhysiCell and microscopes write them") {
  const Warnings warnings;
  for (const char* bytes : {"1,3,0,0\n5,7,0,1\n", "1.0 3.0 0.0 0.000e+00\n5.0 7.0 0.0 1.000e+00\n",
                            "x,y,z,type,volume,cycle entry,custom:GFP\n1,3,0,0\n5,7,0,1,2494\n",
                            "x,y,z,cell type\n1,3,0,Normal\n5,7,0,eps\n", "1,3,0,0,2494\n5,7,0,1\n"}) {
    CHECK_MESSAGE(cells_text(bytes) == "010normal 230eps ", std::string{bytes});
  }
  for (const char* bytes :
       {" ,Area,XM,YM\n1,2.1,1,3\n2,2.2,5,7\n", "Image,Centroid X µm,Centroid Y µm\na.tif,1,3\na.tif,5,7\n",
        "LABEL,POSITION_X,POSITION_Y\nLabel,X,Y\nLabel,X,Y\n,(micron),(micron)\nID1,1,3\nID2,5,7\n",
        "\nPosition\n====\nPosition X,Position Y,Position Z,Unit,ID,\n1000,3000,0,nm,0,\n5000,7000,0,nm,1,\n",
        "x,y,type\n1,3,eps\n5,7,rod\n"}) {
    CHECK_MESSAGE(cells_text(bytes) == "010 230 ", std::string{bytes});
  }
  CHECK(warnings.text.find("\"type\" is ignored, since \"rod\" must be one of") != std::string::npos);
  CHECK(cells_text("x,y,type\n1,3,1\n5,7,Rod\n", {.types = "1=normal, rod=dead"}) == "010normal 230dead ");
  CHECK(cells_text("x (px),y (px)\n2,6\n10,14\n", {.unit = "0.5 um"}) == "010 230 ");
  CHECK(cells_text("x,y,z\n901,-53,-8\n905,-49,-6\n", {}, CellTableBox::Zero::cells) == "440 661 ");
  check_error([] { cells_text("1,3,0,7\n"); }, "types can say what it stands for, as in \"7=normal\"");
  check_error([] { cells_text("1,3,0,7\n", {.types = "7=rod"}); }, "types: \"rod\" must be one of");
  check_error([] { cells_text("x,y,z\n1,3,0\n5,7\n"); }, "c:3:3: column \"z\": a number is missing");
}

TEST_CASE("a cell that touches another moves to the nearest free tile, and displaces none") {
  const Warnings warnings;
  CHECK(cells_text("x,y\n4.3,5\n5.7,5.1\n") == "220 320 ");
  CHECK(cells_text("x,y\n4.3,5\n5.7,5.1\n7,5\n") == "220 230 320 ");
  CHECK(warnings.text.find("1 of 3 cells shared a tile") != std::string::npos);
  std::string heap = "x,y\n";
  for (int cell = 0; cell < 300; ++cell) heap += "9,9\n";
  check_error([&] { cells_text(heap); }, "use smaller tiles, or check the unit");
}

}  // namespace
}  // namespace rugose::test
