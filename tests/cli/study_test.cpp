#include <nlohmann/json.hpp>
#include <rugose/io/csv.hpp>

#include "command.hpp"

namespace rugose::test {
namespace {

nlohmann::json fit_result(const ScratchFolder& folder) {
  return nlohmann::json::parse(detail::read_file(folder.path / "fit/fit.json"));
}

/// The energy of a cell that is fed at 0.8, with a conductance of 2 /h for strain a and 0.5 /h for strain b.
void write_energies(const ScratchFolder& folder) {
  std::string table = "strain,t (min),e\na,45,NA\n";
  for (const double minutes : {90, 10, 30, 10, 0, 60}) {
    table += detail::text("a,", minutes, ',', detail::exact_text(0.8 - 0.3 * std::exp(-2 * minutes / 60)), '\n');
    table += detail::text("b,", minutes, ',', detail::exact_text(0.8 - 0.3 * std::exp(-0.5 * minutes / 60)), '\n');
  }
  detail::write_file(folder.path / "data.csv", table);
}

const std::string fit_energy =
    "fit single-cell --out fit --data data.csv --time t --starts 2 --set deb.resolution=0.05 ";

TEST_CASE("fit reads units, repeats and unsorted times, and writes a scenario that runs") {
  const ScratchFolder folder;
  write_energies(folder);
  const std::string line = fit_energy + "--observe energy=e --free deb.conductance,cell.food --where strain=";
  const CommandResult result = command(folder, line + "a");
  REQUIRE_MESSAGE(result.status == 0, result.output);
  CHECK(result.says("1 of 7 rows have no value"));
  CHECK(fit_result(folder)["parameters"]["deb.conductance"].get<double>() == within(2, 1e-5));
  CHECK(fit_result(folder)["rmse"].get<double>() < 1e-7);
  CHECK(read_csv(folder.path / "fit/residuals.csv").rows() == 6);
  CHECK(detail::read_file(folder.path / "fit/report.html").find("data - model") != std::string::npos);
  REQUIRE(command(folder, "run fit/scenario.toml --out again").status == 0);
  CHECK(detail::read_file(folder.path / "again/series.csv") == detail::read_file(folder.path / "fit/series.csv"));

  CHECK(command(folder, line + "b").says("--force"));
  CHECK(command(folder, line + "b --force --until 5min").status == 2);
  CHECK(fit_result(folder)["parameters"]["deb.conductance"].get<double>() == within(2, 1e-5));
  REQUIRE(command(folder, line + "b --force --until 1h").status == 0);
  CHECK(fit_result(folder)["parameters"]["deb.conductance"].get<double>() == within(0.5, 1e-5));
  CHECK(fit_result(folder)["forecast_rmse"].get<double>() < 1e-6);
}

TEST_CASE("fit takes bare columns with their times in another file, and a scenario's own free keys") {
  const ScratchFolder folder;
  const auto truth = scenario_with("culture", {"deb.conductance=2.6"}).start();
  std::string times, nutrient;
  for (const double hours : {2, 4, 6, 12}) {
    truth->advance_to(hours);
    times += detail::text(60 * hours, '\n');
    nutrient += detail::exact_text(1000 * value_of(truth->row(), "nutrient")) + '\n';
  }
  detail::write_file(folder.path / "times.csv", times);
  detail::write_file(folder.path / "data.csv", nutrient);
  const CommandResult result =
      command(folder,
              "fit culture --out fit --data data.csv --time-file times.csv --observe nutrient=1 --unit time=min "
              "--unit nutrient=uM --set fit.free=deb.conductance --bound deb.conductance=1:4 --starts 1");
  REQUIRE_MESSAGE(result.status == 0, result.output);
  CHECK(fit_result(folder)["parameters"]["deb.conductance"].get<double>() == within(2.6, 1e-6));
}

TEST_CASE("bad input to fit and sweep exits with status 2, lists what is there and writes nothing") {
  const ScratchFolder folder;
  write_energies(folder);
  const std::string fit = fit_energy + "--free cell.food --observe ", sweep = "sweep single-cell --out fit --vary ";
  const std::vector<std::pair<std::string, std::string>> cases{
      {fit + "energy=mass", "the columns are \"strain\", \"t (min)\", \"e\""},
      {fit + "height=e", "its quantities are energy, volume"},
      {fit + "energy=e --where strain=c", "the values are a, b"},
      {fit + "energy=e --free deb.speed", "can be free are cell.food, cell.waste, deb.conductance"},
      {fit + "energy=e --unit time=mm", "must convert to h"},
      {fit + "energy=e --unit depth=mm", "--unit names depth"},
      {fit_energy + "--observe energy=e", "--free"},
      {sweep + "cell.fod=1,2", "the nearest is cell.food"},
      {sweep + "cell.food=0.5,2", "at most 1"},
      {sweep + "time.end=30min,0.5", "the value 0.5 twice"},
      {sweep + "deb.lethal_waste=1,2", "no effect"},
      {sweep + "seed=1,2", "--replicates"}};
  for (const auto& entry : cases) {
    const CommandResult result = command(folder, entry.first);
    CHECK_MESSAGE((result.status == 2 && result.says(entry.second)), entry.first, ": ", result.output);
  }
  CHECK(!std::filesystem::exists(folder.path / "fit"));
}

TEST_CASE("sweep goes on past a failed member, continues, and guards its folder") {
  const ScratchFolder folder;
  const std::string line = "sweep single-cell --out out --set time.end=0.2 --vary deb.initial_acclimation=9,1 ";
  const CommandResult first = command(folder, line + "--replicates 2");
  CHECK(first.status == 1);
  CHECK(first.says("2 of 4 members failed"));
  CHECK(read_csv(folder.path / "out/summary.csv").rows() == 3);
  CHECK(command(folder, line + "--replicates 3").says("6 (2 from before"));
  CHECK(command(folder, line + "--seed 7").status == 2);
  CHECK(command(folder, line + "--seed 7 --force").says("2 (0 from before"));
  CHECK(!std::filesystem::exists(folder.path / "out/members/0001_0002"));

  // A run's files beside the sweep's, as the first release's run --force left them.
  REQUIRE(command(folder, "run single-cell --out run").status == 0);
  std::filesystem::copy(folder.path / "run", folder.path / "out",
                        std::filesystem::copy_options::overwrite_existing | std::filesystem::copy_options::recursive);
  const std::string scenario = detail::read_file(folder.path / "out/scenario.toml");
  CHECK(command(folder, line + "--seed 7").status == 2);
  CHECK(detail::read_file(folder.path / "out/scenario.toml") == scenario);
}

TEST_CASE("every command says once why a film has stopped") {
  const ScratchFolder folder;
  detail::write_file(folder.path / "data.csv", "time,h\n1,2.7\n2,7.3\n3,18\n");
  for (const char* start : {"run", "sweep", "fit --data data.csv --observe center_height=h --free film.K --starts 1"}) {
    const CommandResult result =
        command(folder, detail::text(start, " spreading --out out --force --set grid.extent=2.5 --set grid.cells=60 ",
                                     "--set output.pictures=false"));
    CHECK(result.status == 0);
    CHECK(result.says("the wall"));
    CHECK_MESSAGE(result.output.find("the wall") == result.output.rfind("the wall"), result.output);
  }
}

const std::string colony_sweep =
    "sweep colony --set inoculum.shape=disc --set inoculum.diameter=24 --set box.width=32 --set box.length=32 "
    "--set time.end=1 --set output.every=0.5 --vary rules.eps_producers=true,false --replicates 3 --out ";

std::string sweep_tables(const std::filesystem::path& folder) {
  return detail::read_file(folder / "summary.csv") + detail::read_file(folder / "members.csv") +
         detail::read_file(folder / "report.html");
}

TEST_CASE("a sweep of colonies is the same on any workers, and each member can be run alone" *
          doctest::test_suite("slow")) {
  const ScratchFolder folder;
  REQUIRE(command(folder, colony_sweep + "one --threads 1").status == 0);
  REQUIRE(command(folder, colony_sweep + "two --threads 2").status == 0);
  CHECK(sweep_tables(folder.path / "one") == sweep_tables(folder.path / "two"));
  const CsvTable summary = read_csv(folder.path / "one/summary.csv");
  CHECK(summary.number(summary.rows() - 1, summary.column("cells_sd")) > 0);
  REQUIRE(command(folder, "run one/members/0001_0002/scenario.toml --out alone").status == 0);
  CHECK(detail::read_file(folder.path / "alone/series.csv") ==
        detail::read_file(folder.path / "one/members/0001_0002/series.csv"));

#ifdef RUGOSE_MPIEXEC
  const auto on_two_ranks = [&](const std::string& arguments) { return mpirun(folder, "-n 2 $RUGOSE " + arguments); };
  const CommandResult ranks = on_two_ranks(colony_sweep + "ranks");
  REQUIRE_MESSAGE(ranks.status == 0, ranks.output);
  CHECK(ranks.output.find("Members: 6") == ranks.output.rfind("Members: "));
  CHECK(sweep_tables(folder.path / "ranks") == sweep_tables(folder.path / "one"));
  // Only the leader looks at the folder, and the other rank must not be left waiting.
  CHECK(on_two_ranks(colony_sweep + "ranks --seed 7").status == 2);
#endif
}

}  // namespace
}  // namespace rugose::test
