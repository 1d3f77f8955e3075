// rugose run and rugose resume: one simulation, with its output folder and checkpoints.
#pragma once

#include <rugose/io/interruptible_run.hpp>
#include <rugose/io/picture_writer.hpp>
#include <rugose/io/report.hpp>
#include <rugose/io/series_writer.hpp>
#include <rugose/io/vtk_writer.hpp>
#ifdef RUGOSE_USE_HDF5
#include <rugose/io/hdf5_archive.hpp>
#endif

#include <rugose/cli/detail/output_folder.hpp>
#include <rugose/cli/detail/progress.hpp>
#include <rugose/cli/detail/study_model.hpp>

namespace rugose::detail::commands {

inline constexpr double usual_checkpoint_seconds = 120;
inline constexpr double most_frames = 1e5;

/// Not a rule of the scenario's, since a sweep or a fit may write no frames.
inline void require_few_frames(const cli::Scenario& scenario) {
  const Schedule schedule = scenario.schedule();
  if ((scenario.output().fields || scenario.output().pictures) && schedule.until / schedule.every > most_frames) {
    throw InputError(
        "time.end over output.every must be at most 100000, unless output.fields and output.pictures are false");
  }
}

/// Keeps the fields in the list `names`, or all if it is empty.
inline Snapshot with_fields(Snapshot view, const std::string& names) {
  const std::vector<std::string> wanted = split_list(names);
  if (wanted.empty()) return view;
  std::vector<std::string> present;
  present.reserve(view.fields.size());
  for (const Field& field : view.fields) present.push_back(field.name);
  for (const std::string& name : wanted) {
    if (std::ranges::count(present, name) > 0) continue;
    throw InputError(text("output.vtk_fields: there is no field \"", name, "\"; the fields are ", join(present)));
  }
  std::erase_if(view.fields, [&](const Field& field) { return std::ranges::count(wanted, field.name) == 0; });
  return view;
}

/// Only a simulator knows its fields, so their names cannot be checked with the other keys.
inline void require_known_fields(const cli::Scenario& scenario, const cli::Simulation& simulation) {
  const cli::Scenario::Output& output = scenario.output();
  if (output.fields && !output.vtk_fields.empty())
    with_fields(simulation.view_to_write().value_or(Snapshot{}), output.vtk_fields);
}

/// A simulation with the writers of its folder.
class FolderRun {
 public:
  FolderRun(const cli::Scenario& scenario, cli::Simulation& simulation, const OutputFolder& folder)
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
    write_file(folder_ / "scenario.toml", document_, true);
    Schedule schedule = scenario_.schedule();
    schedule.observe_start = from_start;
    Outcome outcome;
    try {
      Progress progress;
      outcome = run_saving(
          simulation_, schedule, checkpoint_seconds, [this] { save(); },
          [&] { progress.show(simulation_.time() / schedule.until); }, [this] { observe(); });
    } catch (const RunError& error) {
      report_failure(error);
      throw;
    }
    if (!outcome.stop_reason.empty()) report_.note("Stopped early: " + outcome.stop_reason);
    report_.write();
    if (!needs_checkpoint()) std::filesystem::remove(folder_ / "checkpoint.h5");
    return outcome;
  }

 private:
  [[nodiscard]] bool finished() const {
    return reached(simulation_.time(), scenario_.schedule().until) || !simulation_.stop_reason().empty();
  }

  [[nodiscard]] bool needs_checkpoint() const { return scenario_.output().keep_checkpoint || !finished(); }

  void observe() {
    const double time = simulation_.time();
    const cli::Scenario::Output& output = scenario_.output();
    const Measurements row = series_.kept_columns(simulation_.row());
    series_.write(time, row);
    const bool vtk = output.fields && vtk_is_due();
    auto view = vtk || output.pictures ? simulation_.view_to_write() : std::nullopt;
    if (view && output.pictures) pictures_.write(time, *view);
    report_.add(time, row, view && output.pictures ? &*view : nullptr);
    if (view && vtk) fields_.write(time, with_fields(std::move(*view), output.vtk_fields));
  }

  /// At the first output from each multiple of output.vtk_every on, and at the run's last.
  [[nodiscard]] bool vtk_is_due() const {
    const double time = simulation_.time(), every = scenario_.output().vtk_every;
    if (every == 0 || fields_.times().empty()) return true;
    return finished() || (std::isfinite(every) && reached(time, next_multiple(fields_.times().back(), every)));
  }

  void save() {
#ifdef RUGOSE_USE_HDF5
    if (!needs_checkpoint()) return;
    Hdf5Archive::save(folder_ / "checkpoint.h5", [this](Archive& archive) {
      archive("scenario", document_);
      archive.group("model", simulation_);
      persist_writers(archive);
    });
#endif
  }

  /// What led up to a failure is worth seeing. If the disk is full, the first error is the one to tell.
  void report_failure(const RunError& error) {
    report_.note(text("Failed: ", error.what()));
    try {
      report_.write();
    } catch (const RunError& second) {
      warn(second.what());
    }
  }

  const cli::Scenario& scenario_;
  cli::Simulation& simulation_;
  const OutputFolder& folder_;
  std::string document_;
  SeriesWriter series_;
  VtkWriter fields_;
  PictureWriter pictures_;
  ReportWriter report_;
};

#ifdef RUGOSE_USE_HDF5
/// The saved state belongs to the saved values, so only the end and the output may differ from them.
inline void require_same_model(cli::Scenario saved, cli::Scenario wanted) {
  if (saved.name() != wanted.name()) {
    throw InputError(text("the checkpoint is of ", saved.name(), ", but scenario.toml names ", wanted.name()));
  }
  const Parameters before = parameters_of(saved), after = parameters_of(wanted);
  for (const Parameter& entry : after.entries()) {
    if (entry.key == "time.end" || entry.key.starts_with("output.") || !entry.active()) continue;
    const std::string old = value_text(find_parameter(before, entry.key));
    if (old == value_text(entry)) continue;
    throw InputError(text(entry.key, " cannot change from ", old, " to ", value_text(entry),
                          " within a run; only time.end and output.* can"));
  }
}

/// A run that was killed before its first checkpoint has written one row at most.
inline Outcome start_again(const OutputFolder& folder, std::span<const Setting> settings, double checkpoint_seconds) {
  const std::filesystem::path series = folder / "series.csv";
  if (!std::filesystem::exists(folder / "scenario.toml") || std::filesystem::exists(folder / "summary.csv") ||
      std::filesystem::exists(folder / "fit.json") ||
      (std::filesystem::exists(series) && std::ranges::count(read_file(series), '\n') > 2)) {
    throw InputError(folder.path().string() + " holds no checkpoint.h5, so there is no run to resume");
  }
  const cli::Scenario scenario{(folder / "scenario.toml").string(), settings};
  require_few_frames(scenario);
  const auto simulation = scenario.start();
  require_known_fields(scenario, *simulation);
  return FolderRun{scenario, *simulation, folder}.go(true, checkpoint_seconds);
}
#endif

/// Runs a scenario and writes all of its output into `folder`. If a StopSignals lives, a signal ends
/// the run at a checkpoint.
inline Outcome run_scenario(const cli::Scenario& scenario, const std::filesystem::path& folder, bool force,
                            double checkpoint_seconds = usual_checkpoint_seconds) {
  require_few_frames(validated(scenario));
  const std::unique_ptr<cli::Simulation> simulation = scenario.start();
  require_known_fields(scenario, *simulation);
  const OutputFolder guard{folder, force, study_results};
#ifndef RUGOSE_USE_HDF5
  warn("this program was built without HDF5, so it writes no checkpoint and the run cannot be resumed");
#endif
  return FolderRun{scenario, *simulation, guard}.go(true, checkpoint_seconds);
}

#ifdef RUGOSE_USE_HDF5
/// Goes on with the run in `folder`. `settings` may change its end and its output.
inline Outcome resume_run(const std::filesystem::path& folder, std::span<const Setting> settings,
                          double checkpoint_seconds = usual_checkpoint_seconds) {
  if (!std::filesystem::is_directory(folder))
    throw InputError(folder.string() + " is not a folder; name the output folder of a run");
  const OutputFolder guard{folder, OutputFolder::Existing::keep};
  const std::filesystem::path checkpoint = folder / "checkpoint.h5", file = folder / "scenario.toml";
  if (!std::filesystem::exists(checkpoint)) return start_again(guard, settings, checkpoint_seconds);

  auto archive = std::make_unique<Hdf5Archive>(checkpoint);
  std::string document;
  (*archive)("scenario", document);
  const cli::Scenario saved = cli::Scenario::parse(document, checkpoint.string());
  // The folder's file is the newer of the two if a run was extended and then killed.
  cli::Scenario scenario = std::filesystem::exists(file) ? cli::Scenario{file.string()} : saved;
  scenario.set(settings);
  require_same_model(saved, scenario);
  require_few_frames(validated(scenario));

  const std::unique_ptr<cli::Simulation> simulation = scenario.start_for_checkpoint();
  archive->group("model", *simulation);
  if (!reached(scenario.schedule().until, simulation->time())) {
    throw InputError(text("time.end is ", scenario.schedule().until, ", but the run has reached ", simulation->time()));
  }
  require_known_fields(scenario, *simulation);
  FolderRun resumed{scenario, *simulation, guard};
  resumed.persist_writers(*archive);
  archive.reset();
  return resumed.go(false, checkpoint_seconds);
}
#else
inline Outcome resume_run(const std::filesystem::path& /*folder*/, std::span<const Setting> /*settings*/,
                          double /*checkpoint_seconds*/ = usual_checkpoint_seconds) {
  throw InputError(
      "this program was built without HDF5, so it cannot resume; install HDF5 (libhdf5-dev) and build it again");
}
#endif

}  // namespace rugose::detail::commands
