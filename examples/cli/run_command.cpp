#include "run_command.hpp"

#include <rugose/io/interruptible_run.hpp>
#include <rugose/io/picture_writer.hpp>
#include <rugose/io/report.hpp>
#include <rugose/io/series_writer.hpp>
#include <rugose/io/vtk_writer.hpp>
#ifdef RUGOSE_USE_HDF5
#include <rugose/io/hdf5_archive.hpp>
#endif

#include "output_folder.hpp"
#include "progress.hpp"
#include "study_model.hpp"

namespace rugose::cli {
namespace {

namespace fs = std::filesystem;

constexpr double most_frames = 1e5;

/// Not a rule of the scenario's, since a sweep or a fit may write no frames.
void require_few_frames(const Scenario& scenario) {
  const Schedule schedule = scenario.schedule();
  if ((scenario.output().fields || scenario.output().pictures) && schedule.until / schedule.every > most_frames) {
    throw InputError(
        "time.end over output.every must be at most 100000, unless output.fields and output.pictures are false");
  }
}

/// A simulation with the writers of its folder.
class FolderRun {
 public:
  FolderRun(const Scenario& scenario, Simulation& simulation, const OutputFolder& folder)
      : scenario_{scenario},
        simulation_{simulation},
        folder_{folder},
        document_{scenario.to_toml_with_inputs(folder.path())},
        series_{folder / "series.csv"},
        fields_{folder.path()},
        pictures_{folder.path(), std::string{scenario.time_unit()}},
        report_{folder / "report.html", scenario.name(), std::string{scenario.time_unit()}, document_} {}

  /// On loading, the writers remove what came after the checkpoint, so call this once the model has been accepted.
  void persist_writers(Archive& archive) {
    archive.group("report", report_);
    archive.group("series", series_);
    archive.group("fields", fields_);
    archive.group("pictures", pictures_);
  }

  Outcome go(bool from_start, double checkpoint_seconds) {
    detail::write_file(folder_ / "scenario.toml", document_, true);
    Schedule schedule = scenario_.schedule();
    schedule.observe_start = from_start;
    Outcome outcome;
    try {
      Progress progress;
      outcome = detail::run_saving(
          simulation_, schedule, checkpoint_seconds, [this] { save(); },
          [&] { progress.show(simulation_.time() / schedule.until); }, [this] { observe(); });
    } catch (const RunError& error) {
      report_failure(error);
      throw;
    }
    if (!outcome.stop_reason.empty()) report_.note("Stopped early: " + outcome.stop_reason);
    report_.write();
    return outcome;
  }

 private:
  void observe() {
    const double time = simulation_.time();
    const Scenario::Output& output = scenario_.output();
    const Measurements row = series_.kept_columns(simulation_.row());
    series_.write(time, row);
    const auto view = output.fields || output.pictures ? simulation_.view() : std::nullopt;
    if (view && output.fields) fields_.write(time, *view);
    if (view && output.pictures) pictures_.write(time, *view);
    report_.add(time, row, view && output.pictures ? &*view : nullptr);
  }

  void save() {
#ifdef RUGOSE_USE_HDF5
    Hdf5Archive archive;
    archive("scenario", document_);
    archive.group("model", simulation_);
    persist_writers(archive);
    archive.write(folder_ / "checkpoint.h5");
#endif
  }

  /// What led up to a failure is worth seeing. If the disk is full, the first error is the one to tell.
  void report_failure(const RunError& error) {
    report_.note(detail::text("Failed: ", error.what()));
    try {
      report_.write();
    } catch (const RunError& second) {
      warn(second.what());
    }
  }

  const Scenario& scenario_;
  Simulation& simulation_;
  const OutputFolder& folder_;
  std::string document_;
  SeriesWriter series_;
  VtkWriter fields_;
  PictureWriter pictures_;
  ReportWriter report_;
};

#ifdef RUGOSE_USE_HDF5
/// The saved state belongs to the saved values, so only the end and the output may differ from them.
void require_same_model(Scenario saved, Scenario wanted) {
  if (saved.name() != wanted.name()) {
    throw InputError(detail::text("the checkpoint is of ", saved.name(), ", but scenario.toml names ", wanted.name()));
  }
  const Parameters before = parameters_of(saved), after = parameters_of(wanted);
  for (const Parameter& entry : after.entries()) {
    if (entry.key == "time.end" || entry.key.starts_with("output.") || !entry.active()) continue;
    const std::string old = detail::value_text(find_parameter(before, entry.key));
    if (old == detail::value_text(entry)) continue;
    throw InputError(detail::text(entry.key, " cannot change from ", old, " to ", detail::value_text(entry),
                                  " within a run; only time.end and output.* can"));
  }
}

/// A simulation for a checkpoint to fill. That replaces the first cells, so a seed that an earlier release accepted
/// must not stand in the way if it is now refused, or found to be wider than the box.
std::unique_ptr<Simulation> start_for_checkpoint(const Scenario& scenario) {
  try {
    return scenario.start();
  } catch (const InputError&) {
    Scenario plain{scenario};
    const Parameters list = parameters_of(plain);
    const Parameter* tile = list.find("box.tile");
    if (tile == nullptr || list.find("inoculum.shape") == nullptr) throw;
    plain.set(std::array{Setting{"inoculum.shape", "lawn"}, Setting{"inoculum.height", detail::value_text(*tile)}});
    return plain.start();
  }
}

/// A run that was killed before its first checkpoint has written one row at most.
Outcome start_again(const OutputFolder& folder, std::span<const Setting> settings, double checkpoint_seconds) {
  const fs::path series = folder / "series.csv";
  if (!fs::exists(folder / "scenario.toml") || fs::exists(folder / "summary.csv") || fs::exists(folder / "fit.json") ||
      (fs::exists(series) && std::ranges::count(detail::read_file(series), '\n') > 2)) {
    throw InputError(folder.path().string() + " holds no checkpoint.h5, so there is no run to resume");
  }
  const Scenario scenario{(folder / "scenario.toml").string(), settings};
  require_few_frames(scenario);
  const auto simulation = scenario.start();
  return FolderRun{scenario, *simulation, folder}.go(true, checkpoint_seconds);
}
#endif

}  // namespace

Outcome run_scenario(const Scenario& scenario, const fs::path& folder, bool force, double checkpoint_seconds) {
  require_few_frames(validated(scenario));
  const std::unique_ptr<Simulation> simulation = scenario.start();
  const OutputFolder guard{folder, force, study_results};
#ifndef RUGOSE_USE_HDF5
  warn("this rugose was built without HDF5, so it writes no checkpoint and the run cannot be resumed");
#endif
  return FolderRun{scenario, *simulation, guard}.go(true, checkpoint_seconds);
}

#ifdef RUGOSE_USE_HDF5
Outcome resume_run(const fs::path& folder, std::span<const Setting> settings, double checkpoint_seconds) {
  if (!fs::is_directory(folder))
    throw InputError(folder.string() + " is not a folder; name the output folder of a run");
  const OutputFolder guard{folder, OutputFolder::Existing::keep};
  const fs::path checkpoint = folder / "checkpoint.h5", file = folder / "scenario.toml";
  if (!fs::exists(checkpoint)) return start_again(guard, settings, checkpoint_seconds);

  auto archive = std::make_unique<Hdf5Archive>(checkpoint);
  std::string document;
  (*archive)("scenario", document);
  const Scenario saved = Scenario::parse(document, checkpoint.string());
  // The folder's file is the newer of the two if a run was extended and then killed.
  Scenario scenario = fs::exists(file) ? Scenario{file.string()} : saved;
  scenario.set(settings);
  require_same_model(saved, scenario);
  require_few_frames(validated(scenario));

  const std::unique_ptr<Simulation> simulation = start_for_checkpoint(scenario);
  archive->group("model", *simulation);
  if (!detail::reached(scenario.schedule().until, simulation->time())) {
    throw InputError(
        detail::text("time.end is ", scenario.schedule().until, ", but the run has reached ", simulation->time()));
  }
  FolderRun resumed{scenario, *simulation, guard};
  resumed.persist_writers(*archive);
  archive.reset();
  return resumed.go(false, checkpoint_seconds);
}
#else
Outcome resume_run(const fs::path& /*folder*/, std::span<const Setting> /*settings*/, double /*checkpoint_seconds*/) {
  throw InputError(
      "this rugose was built without HDF5, so it cannot resume; install HDF5 (libhdf5-dev) and build it again");
}
#endif

}  // namespace rugose::cli
