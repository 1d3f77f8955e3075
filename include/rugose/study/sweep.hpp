// Runs the members of a plan into a folder, and summarises them. Each member is stored as it finishes, so the same
// call continues a sweep that was cut short. No file depends on who ran which member, or when.
#pragma once

#include <rugose/study/sweep_summary.hpp>
#include <rugose/study/workers.hpp>

namespace rugose {

struct SweepJob {
  SweepPlan plan;
  std::filesystem::path folder;
  /// Builds the member's model and calls `record.record(model, schedule)`. An exception fails this member alone.
  std::function<void(const SweepMember&, MemberRecord& record)> run_member;
  /// A folder is continued only if its `parameters`, seed and grid are the same.
  SweepSubject subject = {};
  /// Called in the leader, one at a time, with the number of members that are left.
  std::function<void(const SweepMember&, const MemberRecord&, std::size_t left)> on_finish = {};

  /// "members/0003_0001", for point 3 and replicate 1.
  [[nodiscard]] static std::string folder_of(const SweepMember& member) {
    return "members/" + detail::numbered(detail::numbered("", member.point, "").substr(1), member.replicate, "");
  }
};

namespace detail {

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

/// What makes two sweeps the same. The number of replicates does not.
inline std::string sweep_identity(const SweepJob& sweep) {
  std::string identity = text("seed ", sweep.plan.seed, '\n');
  for (const SweepAxis& axis : sweep.plan.axes) identity += text("vary ", axis.key, '=', join(axis.values, ","), '\n');
  return identity + '\n' + sweep.subject.parameters;
}

/// Marks the folder as this sweep's, and returns the members that are missing or have failed.
inline std::vector<std::size_t> open_sweep(const SweepJob& sweep) {
  const std::filesystem::path mark = sweep.folder / "sweep.txt";
  const std::string identity = sweep_identity(sweep);
  const auto stored = [&](std::size_t index) {
    return stored_member(sweep, sweep.plan.member(index)).status != MemberRecord::Status::failed;
  };
  if (std::filesystem::exists(mark) ? read_file(mark) != identity : stored(0)) {
    throw InputError(sweep.folder.string() + " holds a sweep with other values; choose another folder");
  }
  write_file(mark, identity);
  std::vector<std::size_t> missing;
  for (std::size_t index = 0; index < sweep.plan.size(); ++index) {
    if (!stored(index)) missing.push_back(index);
  }
  return missing;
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
  sweep.plan.check();
  const std::vector<std::size_t> missing = team.leads() ? detail::open_sweep(sweep) : std::vector<std::size_t>{};
  std::size_t left = missing.size();
  const auto collect = [&](std::size_t index, const std::string& encoded) {
    const SweepMember member = sweep.plan.member(index);
    const MemberRecord record = detail::decode_member(encoded).value_or(
        MemberRecord{MemberRecord::Status::failed, "a column's name or unit holds a line break"});
    const std::filesystem::path folder = sweep.folder / SweepJob::folder_of(member);
    record.write_series(folder / "series.csv");
    if (sweep.on_finish) sweep.on_finish(member, record, --left);
    // Last, because it marks the member as finished.
    detail::write_file(folder / "record.txt", detail::encode_member(record));
  };
  const detail::MemberWarnings warnings;
  team.distribute(
      missing, [&](std::size_t index) { return detail::attempt_member(sweep, index); }, collect);
  if (!team.leads()) return {};
  SweepSummary summary = detail::close_sweep(sweep);
  summary.reused = sweep.plan.size() - missing.size();
  return summary;
}

}  // namespace rugose
