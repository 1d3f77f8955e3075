// The text decoder, CSV, clock times, tables of cells or concentrations, and height maps. Any input is accepted or
// gets an InputError, and what is accepted is valid.
#include <cstdlib>
#include <numeric>
#include <rugose/io/cell_table.hpp>
#include <rugose/io/detail/clock_column.hpp>
#include <rugose/io/field_table.hpp>
#include <rugose/io/height_map.hpp>
#include <set>

namespace {

using namespace rugose;

void require(bool holds) {
  if (!holds) std::abort();
}

template <class Body>
void unless_refused(const Body& body) {
  try {
    body();
  } catch (const InputError& error) {
    require(std::string_view{error.what()}.starts_with("input"));
  }
}

void check_map(const Array2<>& heights) {
  require(std::ranges::all_of(heights.storage(), [](double height) { return non_negative.contains(height); }));
  for (const double pixel : {0.7, 3.0}) require(inoculum_of_heights(heights, pixel, 2).layers(0.5, -1) >= 0);
}

void check_curve(const CsvTable& table, const detail::ClockChoices& choices) {
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  const std::size_t times = table.column("time"), well = table.column("A1");
  const detail::ClockColumn clocks{table, times, rows, choices};
  for (const std::size_t row : rows) {
    const std::optional<double> seconds = clocks.seconds(row);
    require(std::isfinite(seconds ? *seconds : table.number(row, times, "h")));
    if (!table.missing(row, well)) require(std::isfinite(table.number(row, well)));
  }
}

/// Every cell has a tile of its own, within the box.
void check_cells(const Inoculum& inoculum) {
  std::set<std::uint64_t> taken;
  for (const auto& cell : inoculum.cells) {
    require(Box{160, 160, 20'000}.contains(cell.tile) && taken.insert(cell.tile.key()).second);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  set_warning_handler([](const std::string&) {});
  const std::string_view input{data, size};
  unless_refused([&] {
    const std::string words = detail::decode_text(input, "input");
    require(detail::from_narrow(words) == words && words.find('\r') == std::string::npos);
  });
  // The length of the input picks the options, so that each is tried at no extra cost.
  const bool odd = size % 2 == 1;
  unless_refused([&] {
    check_curve({input, "input", {"time", "A1"}, {.table = size % 3, .sideways = true}},
                {.time_of_day = odd, .unit = size % 5 == 0 ? "h" : ""});
  });
  unless_refused([&] {
    const std::array phenotypes{Phenotype{"normal"}, Phenotype{"eps"}};
    const CellTableBox box{.origin = static_cast<CellTableBox::Zero>(size % 3)};
    check_cells(cells_from({input, "input", detail::cell_headings, {.short_rows = odd}}, box, phenotypes));
  });
  unless_refused([&] {
    const auto read = detail::concentrations_from({input, "input", {"x", "y", "z"}}, odd ? "mM" : "g/m^3", 32);
    require(non_negative.contains(read.field(0.5, -1, 3)));
  });
  unless_refused([&] { check_map(height_map_from({input, "input"})); });
  unless_refused([&] {
    const HeightMapOptions options{.unit = size % 5 == 0 ? "nm" : "",
                                   .white_height = odd ? 10.0 : 0.0,
                                   .channel = size % 7 == 0 ? "2" : "",
                                   .layout = static_cast<HeightMapOptions::Layout>(size % 3)};
    const HeightMap map = height_map_in(input, "input", options);
    require(non_negative.contains(map.pixel));
    check_map(map.heights);
  });
  unless_refused([&] { check_map(height_map_from_png(input, "input", 10)); });
  return 0;
}
