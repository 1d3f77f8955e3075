// The text decoder, CSV, tables of cells and height maps. Any input is accepted or gets an
// InputError, and what is accepted is valid.
#include <cstdlib>
#include <rugose/io/cell_table.hpp>
#include <rugose/io/height_map.hpp>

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

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  set_warning_handler([](const std::string&) {});
  const std::string_view input{data, size};
  unless_refused([&] {
    const std::string words = detail::decode_text(input, "input");
    require(detail::from_narrow(words) == words && words.find('\r') == std::string::npos);
  });
  unless_refused([&] {
    const std::array phenotypes{Phenotype{"normal"}, Phenotype{"eps"}};
    const Inoculum inoculum = cells_from({input, "input", detail::cell_headings}, {}, phenotypes);
    for (const auto& cell : inoculum.cells) require(Box{160, 160, 20'000}.contains(cell.tile));
  });
  unless_refused([&] { check_map(height_map_from({input, "input"})); });
  unless_refused([&] { check_map(height_map_from_png(input, "input", 10)); });
  return 0;
}
