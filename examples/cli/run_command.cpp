#include "run_command.hpp"

#include <rugose/io/picture_writer.hpp>
#include <rugose/io/report.hpp>
#include <rugose/io/series_writer.hpp>
#include <rugose/io/vtk_writer.hpp>

#include "output_folder.hpp"
#include "progress.hpp"

namespace rugose::cli {
namespace {

/// Takes fixed steps one at a time, so that the bar moves between outputs.
struct Watched {
  Simulation& simulation;
  Progress& progress;
  double end;

  [[nodiscard]] double time() const { return simulation.time(); }
  [[nodiscard]] double time_step() const { return simulation.time_step(); }
  [[nodiscard]] std::string stop_reason() const { return simulation.stop_reason(); }

  void advance_to(double target) {
    while (!detail::reached(time(), target) && stop_reason().empty()) {
      simulation.advance_to(time_step() > 0 ? std::min(target, detail::next_multiple(time(), time_step())) : target);
      progress.show(time() / end);
    }
  }
};

}  // namespace

Outcome run_scenario(const Scenario& scenario, const std::filesystem::path& folder, bool force) {
  const std::unique_ptr<Simulation> simulation = scenario.start();
  const OutputFolder guard{folder, force};
  const std::string parameters = scenario.to_toml(), time_unit{scenario.time_unit()};
  detail::write_file(folder / "scenario.toml", parameters);
  SeriesWriter series{folder / "series.csv"};
  VtkWriter fields{folder};
  PictureWriter pictures{folder, time_unit};
  ReportWriter report{folder / "report.html", scenario.name(), time_unit, parameters};
  Progress progress;
  Watched watched{*simulation, progress, scenario.schedule().until};

  Outcome outcome = run(watched, scenario.schedule(), [&](const Watched& now) {
    const Measurements row = simulation->row();
    series.write(now.time(), row);
    const auto view = scenario.output().fields || scenario.output().pictures ? simulation->view() : std::nullopt;
    if (view && scenario.output().fields) fields.write(now.time(), *view);
    if (view && scenario.output().pictures) pictures.write(now.time(), *view);
    report.add(now.time(), row, view && scenario.output().pictures ? &*view : nullptr);
  });
  if (!outcome.stop_reason.empty()) report.note("Stopped early: " + outcome.stop_reason);
  report.write();
  return outcome;
}

}  // namespace rugose::cli
