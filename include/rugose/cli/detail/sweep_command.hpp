// rugose sweep: runs a scenario over a grid of values, on local cores or on the ranks of mpirun.
#pragma once

#include <iostream>
#include <rugose/study/sweep.hpp>
#ifdef RUGOSE_USE_MPI
#include <rugose/study/workers_mpi.hpp>
#endif

#include <rugose/cli/detail/file_keys.hpp>
#include <rugose/cli/detail/launch.hpp>
#include <rugose/cli/detail/output_folder.hpp>
#include <rugose/cli/detail/progress.hpp>
#include <rugose/cli/detail/study_model.hpp>

namespace rugose::detail::commands {

/// The command's arguments, as typed.
struct SweepRequest {
  std::vector<std::string> vary;  ///< key=a,b,c
  int replicates = 1;
  int threads = 0;  ///< 0 for every core, or for one thread a rank.
};

/// Checks each value, and writes numbers in the key's own unit, so that "30 min" and 0.5 are one value.
inline SweepAxis read_axis(cli::Scenario scenario, const std::string& written) {
  const Setting setting = parse_setting(written);
  if (setting.key == "seed") throw InputError("each member gets its own seed; use --replicates instead of varying it");
  const Parameters list = parameters_of(scenario);
  const Parameter& parameter = find_parameter(list, setting.key);
  SweepAxis axis{setting.key, split_list(setting.value)};
  for (std::string& value : axis.values) {
    assign(parameter, names_file(parameter) ? path_as_text(value) : value);
    // A list of one number keeps its spelling, without brackets.
    if (!std::holds_alternative<std::vector<double>*>(parameter.target)) value = value_text(parameter);
  }
  return axis;
}

inline cli::Scenario scenario_of(cli::Scenario scenario, SweepMember member) {
  member.settings.push_back({"seed", text(member.seed)});
  scenario.set(member.settings);
  return scenario;
}

/// A point that cannot start is a failed member, but a grid of nothing else is bad input.
inline void require_a_valid_point(const cli::Scenario& scenario, const SweepPlan& plan) {
  std::exception_ptr first;
  for (std::size_t point = 0; point < plan.points(); ++point) {
    try {
      validated(scenario_of(scenario, plan.member(point, 0)));
      return;
    } catch (const InputError&) {
      if (!first) first = std::current_exception();
    }
  }
  std::rethrow_exception(first);
}

inline std::vector<std::filesystem::path> input_files(cli::Scenario& scenario, const SweepPlan& plan) {
  std::vector<std::filesystem::path> files;
  const Parameters list = parameters_of(scenario);
  for (const Parameter& entry : list.entries()) {
    if (!names_file(entry)) continue;
    const auto axis = std::ranges::find(plan.axes, entry.key, &SweepAxis::key);
    for (const std::string& value : axis != plan.axes.end() ? axis->values : std::vector{value_text(entry)}) {
      if (!value.empty()) files.emplace_back(path_from_text(value));
    }
  }
  return files;
}

inline SweepJob plan_sweep(cli::Scenario& scenario, const SweepRequest& request, const std::filesystem::path& folder) {
  SweepPlan plan{.replicates = static_cast<std::size_t>(request.replicates)};
  const Parameters list = parameters_of(scenario);
  plan.seed = *std::get<std::uint64_t*>(find_parameter(list, "seed").target);
  for (const std::string& written : request.vary) plan.axes.push_back(read_axis(scenario, written));
  plan.check();
  require_a_valid_point(scenario, plan);
  const auto run_member = [&scenario](const SweepMember& member, MemberRecord& record) {
    const cli::Scenario own = scenario_of(scenario, member);
    StudiedModel model{own.start()};
    record.record(model, own.schedule());
  };
  return {.plan = plan,
          .folder = folder,
          .run_member = run_member,
          .subject = {"Sweep of " + scenario.name(), std::string{scenario.time_unit()}, scenario.to_toml()},
          .inputs = input_files(scenario, plan),
          .default_parameters = cli::Scenario{scenario.name()}.to_toml()};
}

template <WorkerTeam Team>
void lead_sweep(Team& team, const cli::Scenario& scenario, SweepJob& sweep, bool force) {
  using Existing = OutputFolder::Existing;
  const std::filesystem::path mark = sweep.folder / "sweep.txt";
  std::error_code unreadable;
  const bool continued = !force && std::filesystem::exists(mark, unreadable);
  if (continued && std::filesystem::exists(sweep.folder / "series.csv", unreadable)) {
    throw InputError(text(sweep.folder.string(),
                          " holds a run as well as this sweep, which would write over it; move the run's series.csv, "
                          "scenario.toml and report.html away, or pass --force to replace both"));
  }
  const Existing old_results = force ? Existing::replace : Existing::refuse;
  const OutputFolder guard{sweep.folder, continued ? Existing::keep : old_results, study_results};
  Progress progress;
  double finished = 0;
  sweep.on_finish = [&](const SweepMember& member, const MemberRecord& record, std::size_t left) {
    ++finished;
    progress.show(finished / (finished + static_cast<double>(left)));
    try {
      write_file(sweep.folder / SweepJob::folder_of(member) / "scenario.toml", scenario_of(scenario, member).to_toml(),
                 true);
    } catch (const InputError&) {
      // Its values make no scenario, which its record says.
    }
    if (record.message.empty()) return;
    progress.clear();
    warn(text(SweepJob::folder_of(member), " (", record.status_name(), "): ", record.message));
  };
  SweepSummary summary;
  try {
    summary = run_sweep(sweep, team);
  } catch (const OtherSweep& error) {
    throw InputError(text(error.what(), ", or pass --force to replace it"));
  }
  write_file(sweep.folder / "scenario.toml", sweep.subject.parameters);
  progress.clear();
  std::cout << "Members: " << sweep.plan.size() << " (" << summary.reused << " from before, " << summary.stopped
            << " stopped early, " << summary.failed << " failed)\n"
            << report_line(sweep.folder);
  if (summary.failed > 0) {
    throw RunError(text(summary.failed, " of ", sweep.plan.size(),
                        " members failed; members.csv says why, and the summary holds the rest"));
  }
}

template <WorkerTeam Team>
void sweep_with(Team& team, const std::function<cli::Scenario()>& load, const SweepRequest& request,
                const std::filesystem::path& folder, bool force) {
  std::optional<cli::Scenario> scenario;
  SweepJob sweep;
  try {
    sweep = plan_sweep(scenario.emplace(load()), request, folder);
  } catch (const InputError& error) {
    if (team.leads()) throw;
    // The leader reports bad input once. If it found none, this rank sees other files, and must not hang the rest.
    const auto refuse = [&](std::size_t) -> std::string {
      throw RunError(text("another rank cannot start: ", error.what()));
    };
    return team.distribute({}, refuse, {});
  }
  if (team.leads()) return lead_sweep(team, *scenario, sweep, force);
  run_sweep(sweep, team);
}

/// Prints its own summary, since only one rank may. Throws a RunError at the end if a member failed.
inline void sweep_scenario(const std::function<cli::Scenario()>& load, const SweepRequest& request,
                           const std::filesystem::path& folder, bool force) {
  if (launched_as_rank()) {
#ifdef RUGOSE_USE_MPI
    MpiWorkers ranks{std::max(request.threads, 1)};
    return sweep_with(ranks, load, request, folder, force);
#else
    throw InputError(
        "this program was built without MPI; install it (libopenmpi-dev) and build again with rugose::mpi, "
        "or run without mpirun");
#endif
  }
  LocalWorkers cores{request.threads > 0 ? request.threads : thread_count()};
  sweep_with(cores, load, request, folder, force);
}

}  // namespace rugose::detail::commands
