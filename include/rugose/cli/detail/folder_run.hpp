// A simulation with the writers of its output folder. If it is split over ranks, each writes its piece of the fields,
// and the leader all the rest.
#pragma once

#include <rugose/io/interruptible_run.hpp>
#include <rugose/io/picture_writer.hpp>
#include <rugose/io/report.hpp>
#include <rugose/io/series_writer.hpp>
#include <rugose/io/vtk_writer.hpp>
#ifdef RUGOSE_USE_HDF5
#include <rugose/io/hdf5_archive.hpp>
#endif

#include <rugose/cli/detail/name_lists.hpp>
#include <rugose/cli/detail/output_folder.hpp>
#include <rugose/cli/detail/progress.hpp>
#include <rugose/cli/detail/shared_warnings.hpp>
#include <rugose/cli/scenario.hpp>

namespace rugose::detail::commands {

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

class FolderRun {
 public:
  /// The leader must hold the folder's OutputFolder meanwhile.
  FolderRun(const cli::Scenario& scenario, cli::Simulation& simulation, std::filesystem::path folder)
      : scenario_{scenario},
        simulation_{simulation},
        ranks_{simulation.ranks()},
        folder_{std::move(folder)},
        fields_{folder_},
        warnings_{ranks_} {
    if (ranks_.leads()) leader_ = std::make_unique<Leader>(scenario, folder_);
  }

  /// Only in the leader. On loading, the writers remove what came after the checkpoint, so call this once the model has
  /// been accepted.
  void persist_writers(Archive& archive) {
    archive.group("report", leader_->report);
    archive.group("series", leader_->series);
    archive.group("fields", fields_);
    archive.group("pictures", leader_->pictures);
  }

  Outcome go(bool from_start, double checkpoint_seconds) {
    if (leader_) write_file(folder_ / "scenario.toml", leader_->document, true);
    Schedule schedule = scenario_.schedule();
    schedule.observe_start = from_start;
    Outcome outcome;
    try {
      std::optional<Progress> progress;
      if (leader_) progress.emplace();
      const auto tick = [&] {
        if (progress) progress->show(simulation_.time() / schedule.until);
      };
      outcome = run_saving(
          simulation_, schedule, checkpoint_seconds, [this] { save(); }, tick, [this] { observe(); });
      warnings_.collect();
    } catch (const RunError& error) {
      if (leader_) report_failure(error);
      throw;
    }
    if (!leader_) return outcome;
    if (!outcome.stop_reason.empty()) leader_->report.note("Stopped early: " + outcome.stop_reason);
    leader_->report.write();
    if (!needs_checkpoint()) std::filesystem::remove(folder_ / "checkpoint.h5");
    return outcome;
  }

 private:
  /// The writers that only the leader has.
  struct Leader {
    std::string document;
    SeriesWriter series;
    PictureWriter pictures;
    ReportWriter report;

    Leader(const cli::Scenario& scenario, const std::filesystem::path& folder)
        : document{scenario.to_toml_with_inputs(folder)},
          series{folder / "series.csv"},
          pictures{folder, std::string{scenario.time_unit()}},
          report{folder / "report.html", scenario.name(), std::string{scenario.time_unit()}, document} {}
  };

  [[nodiscard]] bool finished() const {
    return reached(simulation_.time(), scenario_.schedule().until) || !simulation_.stop_reason().empty();
  }

  [[nodiscard]] bool needs_checkpoint() const { return scenario_.output().keep_checkpoint || !finished(); }

  void observe() {
    const double time = simulation_.time();
    const cli::Scenario::Output& output = scenario_.output();
    warnings_.collect();
    Measurements row = simulation_.row();
    if (leader_) {
      row = leader_->series.kept_columns(std::move(row));
      leader_->series.write(time, row);
    }
    bool vtk = output.fields && vtk_is_due();
    ranks_.broadcast(vtk);
    auto view = vtk || output.pictures ? simulation_.view_to_write() : std::nullopt;
    if (view && output.pictures) {
      ranks_.size() == 1 ? draw(row, &*view) : draw_gathered(row, *view);
    } else {
      draw(row, nullptr);
    }
    if (!view || !vtk) return;
    const Snapshot chosen = with_fields(std::move(*view), output.vtk_fields);
    ranks_.size() == 1 ? fields_.write(time, chosen) : fields_.write_pieces(time, chosen);
  }

  void draw(const Measurements& row, const Snapshot* view) {
    if (!leader_) return;
    if (view != nullptr) leader_->pictures.write(simulation_.time(), *view);
    leader_->report.add(simulation_.time(), row, view);
  }

  void draw_gathered(const Measurements& row, const Snapshot& view) {
    const Snapshot cuts = with_gathered_cuts(view);
    draw(row, &cuts);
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
    save_jointly(ranks_, folder_ / "checkpoint.h5", [this](Archive& archive) {
      archive.in_leader([this](Archive& file) { file("scenario", leader_->document); });
      archive.group("model", simulation_);
      archive.in_leader([this](Archive& file) { persist_writers(file); });
    });
#endif
  }

  /// What led up to a failure is worth seeing. If the disk is full, the first error is the one to tell.
  void report_failure(const RunError& error) {
    leader_->report.note(text("Failed: ", error.what()));
    try {
      leader_->report.write();
    } catch (const RunError& second) {
      warn(second.what());
    }
  }

  const cli::Scenario& scenario_;
  cli::Simulation& simulation_;
  Ranks& ranks_;
  std::filesystem::path folder_;
  VtkWriter fields_;
  SharedWarnings warnings_;
  std::unique_ptr<Leader> leader_;
};

}  // namespace rugose::detail::commands
