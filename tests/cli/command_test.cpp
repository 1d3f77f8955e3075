#include "command.hpp"

namespace rugose::test {
namespace {

constexpr std::string_view brief_colony = "run colony --set time.end=0.06 --set box.width=70 --set box.length=70 ";

TEST_CASE("every scenario is listed, and shows as a file that gives the same scenario") {
  const ScratchFolder folder;
  const CommandResult list = command(folder, "list");
  for (const cli::BuiltIn& entry : cli::built_in_scenarios()) {
    CHECK(list.says(entry.name));
    const std::string shown = command(folder, detail::text("show ", entry.name)).output;
    CHECK(cli::Scenario::parse(shown, "shown").to_toml() == shown);
  }
}

TEST_CASE("a run writes its files, repeats from its own scenario.toml on other threads, and is not overwritten") {
  const ScratchFolder folder;
  const CommandResult first = command(folder, detail::text(brief_colony, "--out one --seed 5 --threads 1"));
  REQUIRE(first.status == 0);
  CHECK(first.says(detail::text("Report: ", std::filesystem::canonical(folder.path).string(), "/one/report.html\n")));
#ifdef RUGOSE_USE_HDF5
  CHECK(first.output.starts_with("Report: "));
#else
  CHECK(first.says("built without HDF5"));
#endif
  for (const char* file : {"report.html", "fields.pvd", "fields/fields_0001.vti", "pictures/top_0001.png"}) {
    CHECK(std::filesystem::file_size(folder.path / "one" / file) > 100);
  }
  REQUIRE(command(folder, "run one/scenario.toml --out two --threads 2").status == 0);
  CHECK(detail::read_file(folder.path / "one/series.csv") == detail::read_file(folder.path / "two/series.csv"));
  CHECK(command(folder, "run single-cell --out one").status == 2);
  detail::write_file(folder.path / "one/pictures/mine.png", "kept");
  CHECK(command(folder, "run single-cell --out one --force").status == 0);
  CHECK(detail::read_file(folder.path / "one/pictures/mine.png") == "kept");
  for (const char* stale : {"fields.pvd", "fields", "pictures/top_0001.png"})
    CHECK_FALSE(std::filesystem::exists(folder.path / "one" / stale));
}

TEST_CASE("VTK files hold the chosen fields at the chosen times, and the pictures all") {
  const ScratchFolder folder;
  const std::string keys =
      "--set time.step=0.01 --set output.every=0.01 --set output.vtk_every=0.025 "
      "--set 'output.vtk_fields=waste, phenotype' ";
  REQUIRE(command(folder, detail::text(brief_colony, keys, "--out one")).status == 0);
  const auto attributes = [&](const char* file, const std::string& name) {
    const std::string document = detail::read_file(folder.path / "one" / file);
    const std::string markup = document.substr(0, document.find("<AppendedData"));
    std::vector<std::string> values;
    for (std::size_t at = markup.find(name); at != std::string::npos; at = markup.find(name, at)) {
      at += name.size();
      values.push_back(markup.substr(at, markup.find('"', at) - at));
    }
    return detail::join(values);
  };
  CHECK(attributes("fields.pvd", "timestep=\"") == "0, 0.03, 0.05, 0.06");
  CHECK(attributes("fields/fields_0003.vti", "<DataArray type=\"UInt8\" Name=\"") == "phenotype");
  CHECK(attributes("fields/fields_0003.vti", "<DataArray type=\"Float32\" Name=\"") == "waste");
  CHECK(std::filesystem::exists(folder.path / "one/pictures/nutrient_0006.png"));
}

TEST_CASE("bad input exits with status 2 before any work, and names the cause") {
  const ScratchFolder folder;
  for (const auto& [arguments, words] : std::initializer_list<std::pair<const char*, const char*>>{
           {"colonny", "the scenarios are"},
           {"colony --set deb.conductanse=1", "nearest is deb.conductance"},
           {"colony --set 'time.end=3 um'", "time.end: \"3 um\" has the wrong unit"},
           {"colony --set deb.density=nan", "deb.density is nan"},
           {"colony --set deb.soluble_share=2", "at least 0 and at most 1"},
           {"colony --set box.width=2.5", "whole number"},
           {"colony --set box.width=8192 --set box.length=8192 --set agar.grading=1 --set agar.depth=1e5",
            "GB of memory"},
           {"colony --set growth.inhibition=3", "no effect unless growth.law is haldane"},
           {"single-cell --set output.fields=true", "has no fields"},
           {"single-cell --set output.every=1e-9", "at most 1e7 outputs"},
           {"colony --set output.every=1e-5", "at most 100000"},
           {"colony --set inoculum.shape=cells --set inoculum.file=absent.csv", "cannot read"},
           {"colony --set output.vtk_fields=nutrient,nutrent",
            "no field \"nutrent\"; the fields are phenotype, nutrient"},
           {"colony --set output.vtk_every=-1", "output.vtk_every"},
           {"colony --seed -1", "seed"},
           {"colony --threads 0", "--threads"}}) {
    const CommandResult result = command(folder, detail::text("run --out result ", arguments));
    CHECK_MESSAGE(result.status == 2, result.output);
    CHECK_MESSAGE(result.says(words), result.output);
    CHECK_FALSE(std::filesystem::exists(folder.path / "result"));
  }
}

TEST_CASE("a solver that does not converge fails the run") {
  const ScratchFolder folder;
  const CommandResult result =
      command(folder, detail::text(brief_colony, "--out result --set solver.most_iterations=1"));
  CHECK(result.status == 1);
  CHECK(result.says("no convergence"));
}

TEST_CASE("single-cell is the reference cell") {
  const Measurements row = finished("single-cell")->row();
  CHECK(value_of(row, "volume") == within(2.711396, 1e-6));
  CHECK(value_of(row, "survival") == within(0.987918, 1e-6));
}

}  // namespace
}  // namespace rugose::test
