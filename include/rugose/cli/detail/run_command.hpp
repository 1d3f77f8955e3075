// rugose run and rugose resume: one simulation, with its output folder and checkpoints.
#pragma once

#include <rugose/cli/detail/folder_run.hpp>
#include <rugose/cli/detail/shared_scenario.hpp>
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

#ifdef RUGOSE_USE_HDF5
/// The saved state belongs to the saved values, so only the end, the output and the order of placement may change.
inline void require_same_model(cli::Scenario saved, cli::Scenario wanted) {
  if (saved.name() != wanted.name()) {
    throw InputError(text("the checkpoint is of ", saved.name(), ", but scenario.toml names ", wanted.name()));
  }
  const Parameters before = parameters_of(saved), after = parameters_of(wanted);
  for (const Parameter& entry : after.entries()) {
    if (entry.key == "time.end" || entry.key.starts_with("output.") || entry.key == order_key || !entry.active())
      continue;
    const std::string old = value_text(find_parameter(before, entry.key));
    if (old == value_text(entry)) continue;
    throw InputError(text(entry.key, " cannot change from ", old, " to ", value_text(entry),
                          " within a run; only time.end, placement.order and output.* can"));
  }
}

/// A run that was killed before its first checkpoint has written one row at most, and starts again.
inline void require_killed_at_start(const std::filesystem::path& folder) {
  const std::filesystem::path series = folder / "series.csv";
  if (!std::filesystem::exists(folder / "scenario.toml") || std::filesystem::exists(folder / "summary.csv") ||
      std::filesystem::exists(folder / "fit.json") ||
      (std::filesystem::exists(series) && std::ranges::count(read_file(series), '\n') > 2)) {
    throw InputError(folder.string() + " holds no checkpoint.h5, so there is no run to resume");
  }
}

/// `checkpoint` is null if the folder has none.
inline cli::Scenario scenario_to_resume(const std::filesystem::path& folder, Archive* checkpoint,
                                        std::span<const Setting> settings) {
  const std::string file = (folder / "scenario.toml").string();
  if (checkpoint == nullptr) {
    require_killed_at_start(folder);
    return cli::Scenario{file, settings};
  }
  std::string document;
  (*checkpoint)("scenario", document);
  const cli::Scenario saved = cli::Scenario::parse(document, (folder / "checkpoint.h5").string());
  // The folder's file is the newer of the two if a run was extended and then killed.
  cli::Scenario scenario = std::filesystem::exists(file) ? cli::Scenario{file} : saved;
  scenario.set(settings);
  require_same_model(saved, scenario);
  return scenario;
}
#endif

/// Runs a scenario and writes all of its output into `folder`. If a StopSignals lives, a signal ends
/// the run at a checkpoint.
inline Outcome run_scenario(const cli::Scenario& scenario, const std::filesystem::path& folder, bool force,
                            double checkpoint_seconds = usual_checkpoint_seconds) {
  require_few_frames(validated(scenario));
  const std::unique_ptr<cli::Simulation> simulation = scenario.start();
  require_known_fields(scenario, *simulation);
  std::optional<OutputFolder> guard;
  if (command_ranks().leads()) guard.emplace(folder, force, study_results);
#ifndef RUGOSE_USE_HDF5
  warn("this program was built without HDF5, so it writes no checkpoint and the run cannot be resumed");
#endif
  return FolderRun{scenario, *simulation, folder}.go(true, checkpoint_seconds);
}

#ifdef RUGOSE_USE_HDF5
/// Goes on with the run in `folder`. `settings` may change its end and its output.
inline Outcome resume_run(const std::filesystem::path& folder, std::span<const Setting> settings,
                          double checkpoint_seconds = usual_checkpoint_seconds) {
  Ranks& ranks = command_ranks();
  std::optional<OutputFolder> guard;
  std::unique_ptr<Hdf5Archive> checkpoint;
  const SharedScenario shared{[&] {
    if (!std::filesystem::is_directory(folder))
      throw InputError(folder.string() + " is not a folder; name the output folder of a run");
    guard.emplace(folder, OutputFolder::Existing::keep);
    if (std::filesystem::exists(folder / "checkpoint.h5"))
      checkpoint = std::make_unique<Hdf5Archive>(folder / "checkpoint.h5");
    cli::Scenario scenario = scenario_to_resume(folder, checkpoint.get(), settings);
    suit_to_ranks(scenario, (folder / "scenario.toml").string(), settings);
    return scenario;
  }};
  const cli::Scenario& scenario = shared.get();
  require_few_frames(validated(scenario));

  const bool from_start = !ranks.any(checkpoint != nullptr);
  const std::unique_ptr<cli::Simulation> simulation = from_start ? scenario.start() : scenario.start_for_checkpoint();
  if (!from_start) {
    persist_jointly(ranks, checkpoint.get(), true, [&](Archive& archive) { archive.group("model", *simulation); });
  }
  if (!reached(scenario.schedule().until, simulation->time())) {
    throw InputError(text("time.end is ", scenario.schedule().until, ", but the run has reached ", simulation->time()));
  }
  require_known_fields(scenario, *simulation);
  FolderRun resumed{scenario, *simulation, folder};
  if (checkpoint) resumed.persist_writers(*checkpoint);
  checkpoint.reset();
  return resumed.go(from_start, checkpoint_seconds);
}
#else
inline Outcome resume_run(const std::filesystem::path& /*folder*/, std::span<const Setting> /*settings*/,
                          double /*checkpoint_seconds*/ = usual_checkpoint_seconds) {
  throw InputError(
      "this program was built without HDF5, so it cannot resume; install HDF5 (libhdf5-dev) and build it again");
}
#endif

}  // namespace rugose::detail::commands
