// The command on files as labs save them.
#include <nlohmann/json.hpp>
#include <rugose/io/csv.hpp>

#include "command.hpp"

namespace rugose::test {
namespace {

/// The densities of a culture at 0, 1, … 8 h, plus a blank.
std::vector<std::string> densities_of(double conductance, double blank = 0) {
  const auto flask = scenario_with("culture", {detail::text("deb.conductance=", conductance)}).start();
  std::vector<std::string> densities;
  for (int hour = 0; hour <= 8; ++hour) {
    flask->advance_to(hour);
    densities.push_back(detail::exact_text(value_of(flask->row(), "density") + blank));
  }
  return densities;
}

/// `header`, and then the time and density of each hour.
void write_curve(const ScratchFolder& folder, std::string header, double per_hour, double blank = 0) {
  for (int hour = 0; const std::string& density : densities_of(2, blank)) {
    header += detail::text('\n', detail::exact_text(per_hour * hour++), ',', density);
  }
  detail::write_file(folder.path / "data.csv", header);
}

nlohmann::json saved_fit(const ScratchFolder& folder) {
  return nlohmann::json::parse(detail::read_file(folder.path / "fit/fit.json"));
}

double fitted_value(const ScratchFolder& folder, const char* key = "deb.conductance") {
  return saved_fit(folder)["parameters"][key].get<double>();
}

const std::string fit_culture = "fit culture --out fit --force --data data.csv --free deb.conductance --starts 1 ";

TEST_CASE("fit says what it read and in which unit, and the user's unit wins") {
  const ScratchFolder folder;
  write_curve(folder, "Day,OD_600_nm", 1.0 / 24);
  CommandResult result = command(folder, fit_culture + "--observe density=OD_600_nm");
  REQUIRE_MESSAGE(result.status == 0, result.output);
  CHECK(result.says("9 values of density from 0.005283 to"));
  CHECK(result.says("at times from 0 to 8 h (Day, in day, as the file says)"));
  CHECK(!result.says("warning"));
  CHECK(fitted_value(folder) == within(2, 1e-6));

  write_curve(folder, "time (s),OD", 60);
  result = command(folder, fit_culture + "--observe density=OD --unit time=min");
  CHECK(result.says("gives s, but it is read in min"));
  CHECK(fitted_value(folder) == within(2, 1e-6));
}

TEST_CASE("fit doubts data far from the scenario's scale before it starts") {
  const ScratchFolder folder;
  write_curve(folder, "time,OD", 3600);
  const CommandResult seconds = command(folder, fit_culture + "--observe density=OD");
  CHECK(seconds.status == 2);
  CHECK(seconds.says("the data outlast the scenario 1200 times; are they seconds?"));
  write_curve(folder, "time,OD", 1.0 / 24);
  CHECK(command(folder, fit_culture + "--observe density=OD").says("are they days?"));
  write_curve(folder, "time,glucose (uM)", 1);
  CHECK(command(folder, fit_culture + "--observe nutrient=glucose").says("but the scenario reaches 35"));
}

TEST_CASE("a blank is fitted when asked for or when values are below zero, and is pointed out otherwise") {
  const ScratchFolder folder;
  const std::string line = fit_culture + "--observe density=OD --log ";
  write_curve(folder, "time,OD", 1, 0.09);
  CHECK(command(folder, line + "--free flask.initial_density").says("seems to hold a blank of about 0.09"));
  CHECK(command(folder, fit_culture + "--observe density=OD").says("seems to hold a blank"));
  REQUIRE(command(folder, line + "--blank density").status == 0);
  CHECK(fitted_value(folder) == within(2, 1e-6));
  CHECK(fitted_value(folder, "blank.density") == within(0.09, 1e-6));
  CHECK(!command(folder, line + "--blank density=0.09").says("warning"));
  CHECK(fitted_value(folder) == within(2, 1e-6));

  write_curve(folder, "time,OD", 1, -0.008);
  CHECK(command(folder, line).says("which has no logarithm, and are left out (data.csv: line 2)"));
  CHECK(fitted_value(folder) == within(2, 1e-6));
}

TEST_CASE("fit takes each well into one table, and goes on past one that fails") {
  const ScratchFolder folder;
  std::vector<std::string> fast = densities_of(3);
  fast[8] = "OVER";
  detail::write_file(folder.path / "data.csv",
                     detail::text("Mode,Absorbance\n\nCycle Nr.,1,2,3,4,5,6,7,8,9\nTime [h],0,1,2,3,4,5,6,7,8\n",
                                  "Temp. [°C],37,37,37,37,37,37,37,37,37\nA1,", detail::join(densities_of(2)), "\nA2,",
                                  detail::join(fast), "\nA3,0.1\nA4\n\nEnd Time:,1.3.2024 10:00\n"));
  const CommandResult result = command(folder, fit_culture + "--observe density --each-well");
  CHECK_MESSAGE((result.status == 1 && result.says("1 of 3 fits failed")), result.output);
  CHECK(result.says("A2: 1 of 9 rows have a mark such as OVER"));
  const CsvTable table = read_csv(folder.path / "fit/summary.csv", {"well", "status"});
  REQUIRE(table.rows() == 3);
  CHECK(table.number(0, table.column("deb.conductance")) == within(2, 1e-6));
  CHECK(table.number(1, table.column("deb.conductance")) == within(3, 1e-6));
  // The energy budget's rate is (conductance·food − 0.1)/(food + 1), with food at 35/36.
  CHECK(table.number(0, table.column("doubling_time")) == within(std::log(2) * 71 / (2 * 35 - 3.6), 0.02));
  CHECK(table.missing(1, table.column("plateau")));
  CHECK(table.text(2, table.column("status")) == "failed");
  CHECK(command(folder, "run fit/members/fit_0002/scenario.toml --out again").status == 0);
  CHECK(command(folder, fit_culture + "--observe 'density=A[12]' --each-well").status == 0);
}

TEST_CASE("fit takes each group, and its results replace those of any command") {
  const ScratchFolder folder;
  std::string rows = "strain,time,OD\n";
  for (const double conductance : {2, 3}) {
    for (int hour = 0; const std::string& density : densities_of(conductance)) {
      rows += detail::text('s', conductance, ',', hour++, ":00:00,", density, '\n');
    }
  }
  detail::write_file(folder.path / "data.csv", rows);
  const auto files = [&] {
    std::vector<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator{folder.path / "fit"}) {
      names.push_back(entry.path().filename().string());
    }
    std::ranges::sort(names);
    return detail::join(names, " ");
  };
  const std::string line = fit_culture + "--observe density=OD ";
  for (const std::string& earlier :
       std::vector<std::string>{"run spreading --set time.end=0 --out fit",
                                "sweep culture --vary deb.conductance=1,2 --out fit --force", line + "--each strain"}) {
    REQUIRE(command(folder, earlier).status == 0);
    if (earlier.ends_with("strain")) {
      CHECK(saved_fit(folder)["fits"][1]["name"] == "s3");
      CHECK(saved_fit(folder)["fits"][1]["parameters"]["deb.conductance"].get<double>() == within(3, 1e-6));
    }
    REQUIRE(command(folder, line + "--where strain=s2").status == 0);
    CHECK(files() == "fit.json report.html residuals.csv scenario.toml series.csv");
  }
}

TEST_CASE("a seed from a file says once what it read, and its keys name themselves in messages") {
  const ScratchFolder folder;
  detail::write_file(folder.path / "map.txt", "# Width: 8 um\n4000 2000\n2000 0\n");
  const std::string seed =
      " colony --out out --force --set box.width=16 --set box.length=16 --set time.end=0 --set inoculum.file=map.txt "
      "--set inoculum.shape=height_map ";
  const CommandResult sweep = command(folder, "sweep" + seed + "--set inoculum.unit=nm --replicates 2");
  REQUIRE_MESSAGE(sweep.status == 0, sweep.output);
  CHECK(sweep.says("2 by 2 heights from 0 to 4 um (in nm, as inoculum.unit says), 4 um apart"));
  CHECK(sweep.output.find("Read ") == sweep.output.rfind("Read "));
  const CsvTable summary = read_csv(folder.path / "out/summary.csv");
  CHECK(summary.number(0, summary.column("cells_mean")) == 16);
  CHECK(command(folder, "run" + seed + "--set inoculum.channel=2").says("set inoculum.channel to"));
}

#ifdef RUGOSE_USE_HDF5
TEST_CASE("a run resumes although its height map would no longer be accepted") {
  const ScratchFolder folder;
  detail::write_file(folder.path / "map.txt", "4 2\n2 4\n");
  const std::string start =
      "run colony --set box.width=16 --set box.length=16 --set inoculum.shape=height_map --set inoculum.file=map.txt "
      "--set output.every=0.2 --set output.fields=false --set output.pictures=false ";
  REQUIRE(command(folder, start + "--set time.end=0.4 --out whole").status == 0);
  REQUIRE(command(folder, start + "--set time.end=0.2 --out part").status == 0);
  // The first release passed over this line, and so wrote just such a folder.
  detail::write_file(folder.path / "part/inoculum.copy.txt", "# Width: 500 um\n4 2\n2 4\n");
  const CommandResult resumed = command(folder, "resume part --set time.end=0.4");
  REQUIRE_MESSAGE(resumed.status == 0, resumed.output);
  CHECK(detail::read_file(folder.path / "part/series.csv") == detail::read_file(folder.path / "whole/series.csv"));
}
#endif

}  // namespace
}  // namespace rugose::test
