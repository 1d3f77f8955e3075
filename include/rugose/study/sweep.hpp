// Runs the members of a plan into a folder, and summarises them. Each member is stored as it finishes, so the same
// call continues a sweep that was cut short. No file depends on who ran which member, or when.
#pragma once

#include <rugose/study/detail/sweep_identity.hpp>
#include <rugose/study/sweep_summary.hpp>
#include <rugose/study/workers.hpp>

namespace rugose {

/// What `run_sweep` is to run, and where the results go.
struct SweepJob {
  SweepPlan plan;                ///< The grid, the replicates and the seed.
  std::filesystem::path folder;  ///< Made if it is missing.
  /// Builds the member's model and calls `record.record(model, schedule)`. An exception fails this member alone.
  std::function<void(const SweepMember&, MemberRecord& record)> run_member = {};
  /// A folder is continued only if the values in its `parameters`, its seed, its grid and its `inputs` are the same.
  SweepSubject subject = {};
  /// Called in the leader, one at a time, with the number of members that are left.
  std::function<void(const SweepMember&, const MemberRecord&, std::size_t left)> on_finish = {};
  /// The files that members read.
  std::vector<std::filesystem::path> inputs = {};
  /// The text of `subject.parameters` at the defaults. A key that a folder's sweep began without must have the value
  /// given here; if there is none, a warning names the key.
  std::string default_parameters = {};

  /// "members/0003_0001", for point 3 and replicate 1.
  [[nodiscard]] static std::string folder_of(const SweepMember& member) {
    return "members/" + detail::numbered(detail::numbered("", member.point, "").substr(1), member.replicate, "");
  }
};

namespace detail {

/// The folder holds a sweep that this one cannot continue.
struct OtherSweep : InputError {
  using InputError::InputError;
};

/// While it lives, a warning goes to the record of the member that raised it.
struct MemberWarnings {
  static inline thread_local MemberRecord* current = nullptr;

  DivertedWarnings diverted{
      [this](const std::string& message) { current != nullptr ? current->note(message) : diverted.pass_on(message); }};
};

inline std::string attempt_member(const SweepJob& sweep, std::size_t index) {
  MemberRecord record;
  MemberWarnings::current = &record;
  try {
    sweep.run_member(sweep.plan.member(index), record);
  } catch (const std::exception& error) {
    record.status = MemberRecord::Status::failed;
    record.note(dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "it ran out of memory" : error.what());
  }
  MemberWarnings::current = nullptr;
  return encode_member(record);
}

/// A record that is missing or damaged reads as a failure.
inline MemberRecord stored_member(const SweepJob& sweep, const SweepMember& member) {
  const std::filesystem::path path = sweep.folder / SweepJob::folder_of(member) / "record.txt";
  const auto record = std::filesystem::exists(path) ? decode_member(read_file(path)) : std::nullopt;
  return record.value_or(MemberRecord{MemberRecord::Status::failed, "its record is missing or damaged"});
}

/// Marks the folder as this sweep's, and returns the members that are missing or have failed.
inline std::vector<std::size_t> open_sweep(const SweepJob& sweep, const std::string& identity) {
  const SweepIdentity now{identity};
  SweepPlan renamed = sweep.plan;
  for (SweepAxis& axis : renamed.axes) axis.key = present_key(now.aliases, axis.key);
  renamed.check();  // A key and its alias are one axis.
  std::vector<std::size_t> missing;
  for (std::size_t index = 0; index < sweep.plan.size(); ++index) {
    if (stored_member(sweep, sweep.plan.member(index)).status == MemberRecord::Status::failed) missing.push_back(index);
  }
  const bool has_members = missing.size() < sweep.plan.size();
  const std::filesystem::path mark = sweep.folder / "sweep.txt";
  std::string obstacle;
  std::vector<std::string> doubts;
  if (std::filesystem::exists(mark)) {
    SweepIdentity begun{read_file(mark), now.aliases};
    // A file that made every member fail may be mended.
    if (!has_members) begun.inputs.clear();
    obstacle = obstacle_to_continuing(begun, now, sweep.default_parameters, doubts);
  } else if (has_members) {
    obstacle = "its sweep.txt is missing";
  }
  if (!obstacle.empty()) {
    throw OtherSweep(
        text(sweep.folder.string(), " holds a sweep with other values (", obstacle, "); choose another folder"));
  }
  if (has_members) std::ranges::for_each(doubts, warn);
  write_file(mark, identity, true);
  return missing;
}

/// A result travels behind the identity that its worker saw, since MPI ranks may be given other arguments or files.
inline std::string sealed_result(const std::string& identity, const std::string& encoded) {
  return text(identity.size(), '\n', identity, encoded);
}

/// The encoded member, unless it was run as part of another sweep than `expected`.
inline std::string unsealed_result(const std::string& sealed, const std::string& expected, const SweepMember& member) {
  const std::size_t start = sealed.find('\n') + 1, length = std::stoul(sealed.substr(0, start));
  if (const std::string seen = sealed.substr(start, length); seen != expected) {
    SweepIdentity leader{expected};
    const SweepIdentity worker{seen};
    // The parameters are also the text of the report, which a program may give to its leader alone.
    if (worker.values.empty()) leader.values.clear();
    std::string difference = sweep_difference(leader, worker);
    if (difference.empty() && worker.inputs != leader.inputs) difference = "it has another input file";
    if (!difference.empty()) {
      throw InputError(text(SweepJob::folder_of(member), " was not run with this sweep's values (", difference,
                            "); give every rank the same arguments and files, and edit no file during a sweep"));
    }
  }
  return sealed.substr(start + length);
}

inline SweepSummary close_sweep(const SweepJob& sweep) {
  constexpr std::size_t most_notes = 10;
  SweepSummary summary;
  std::string members = csv_keys(sweep.plan) + "replicate,seed,status,folder,message\n";
  std::vector<std::string> notes;
  for (std::size_t point = 0; point < sweep.plan.points(); ++point) {
    std::vector<MemberRecord> replicates;
    for (std::size_t replicate = 0; replicate < sweep.plan.replicates; ++replicate) {
      const SweepMember member = sweep.plan.member(point, replicate);
      const MemberRecord& record = replicates.emplace_back(stored_member(sweep, member));
      members += text(csv_values(member.settings), replicate, ',', member.seed, ',', record.status_name(), ',',
                      SweepJob::folder_of(member), ',', escape_csv(record.message), '\n');
      if (record.message.empty() || notes.size() > most_notes) continue;
      notes.push_back(notes.size() == most_notes
                          ? "members.csv has more messages."
                          : text(SweepJob::folder_of(member), " (", record.status_name(), "): ", record.message));
    }
    summary.add(replicates);
  }
  write_file(sweep.folder / "members.csv", members);
  write_file(sweep.folder / "summary.csv", summary_csv(sweep.plan, summary));
  write_file(sweep.folder / "report.html", sweep_report_html(sweep.subject, sweep.plan, summary, notes));
  return summary;
}

}  // namespace detail

/// Writes summary.csv, members.csv, report.html and each member's series. Only the team's leader gets the summary.
template <WorkerTeam Team = LocalWorkers>
SweepSummary run_sweep(const SweepJob& sweep, Team&& team = {}) {
  const std::vector<detail::WatchedFile> inputs(sweep.inputs.begin(), sweep.inputs.end());
  const auto identity_now = [&] { return detail::sweep_identity(sweep.plan, inputs, sweep.subject.parameters); };
  const std::string identity = identity_now();
  std::vector<std::size_t> missing;
  try {
    sweep.plan.check();
    if (team.leads()) missing = detail::open_sweep(sweep, identity);
  } catch (...) {
    // The rest of the team has gone on to this round, and would take the next sweep's tasks for this one's.
    const std::exception_ptr failure = std::current_exception();
    team.distribute(
        std::span<const std::size_t>{}, [&](std::size_t /*index*/) -> std::string { std::rethrow_exception(failure); },
        [](std::size_t /*index*/, const std::string& /*result*/) {});
    throw;
  }
  const auto work = [&](std::size_t index) {
    const std::string encoded = detail::attempt_member(sweep, index);
    return detail::sealed_result(identity_now(), encoded);
  };
  std::size_t left = missing.size();
  const auto collect = [&](std::size_t index, const std::string& sealed) {
    const SweepMember member = sweep.plan.member(index);
    const std::string encoded = detail::unsealed_result(sealed, identity, member);
    const MemberRecord record = detail::decode_member(encoded).value_or(
        MemberRecord{MemberRecord::Status::failed, "a column's name or unit holds a line break"});
    const std::filesystem::path folder = sweep.folder / SweepJob::folder_of(member);
    record.write_series(folder / "series.csv");
    if (sweep.on_finish) sweep.on_finish(member, record, --left);
    // Last, because it marks the member as finished. A record that a power cut damages only has it run again.
    detail::sync_to_disk(folder / "series.csv");
    detail::sync_to_disk(folder);
    detail::write_file(folder / "record.txt", detail::encode_member(record));
  };
  const detail::MemberWarnings warnings;
  team.distribute(missing, work, collect);
  if (!team.leads()) return {};
  SweepSummary summary = detail::close_sweep(sweep);
  summary.reused = sweep.plan.size() - missing.size();
  return summary;
}

}  // namespace rugose
