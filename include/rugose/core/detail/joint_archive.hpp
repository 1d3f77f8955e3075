// One archive for all ranks of a colony that is split. Only the leader has the file, and it holds what it would if the
// colony were whole, so any number of ranks can load it.
//
// Every rank has the same ordinary entries. The arrays by tile pass through the leader, one rank's layer at a time.
#pragma once

#include <rugose/core/archive.hpp>
#include <rugose/core/detail/post.hpp>

namespace rugose::detail {

/// Collective. An InputError from the leader's `body` is thrown on every rank, and they can go on after it.
inline void try_in_leader(Ranks& ranks, FunctionRef<void()> body) {
  std::string error;
  try {
    if (ranks.leads()) body();
  } catch (const InputError& refusal) {
    error = refusal.what();
  }
  ranks.broadcast(error);
  if (!error.empty()) throw InputError(error);
}

class JointArchive final : public Archive {
 public:
  /// `file` is null on all ranks but the leader.
  JointArchive(Ranks& ranks, Archive* file, bool loading) : ranks_{ranks}, file_{file}, loading_{loading} {}

  [[nodiscard]] bool loading() const override { return loading_; }
  [[nodiscard]] bool joins_ranks() const override { return true; }

  void in_leader(FunctionRef<void(Archive&)> persist) override {
    if (file_ == nullptr) return;
    const ScopedValue within{file_->prefix_, prefix_};
    persist(*file_);
  }

 private:
  /// All ranks learn that an entry is missing, since it may be an optional one.
  std::size_t stored_count(const std::string& path) override {
    std::size_t count = 0;
    try_in_leader(ranks_, [&] { count = file_->stored_count(path); });
    ranks_.broadcast(count);
    return count;
  }

  void transfer(const std::string& path, Element element, void* data, std::size_t count) override {
    if (file_ != nullptr) file_->transfer(path, element, data, count);
    if (loading_) ranks_.broadcast_bytes({static_cast<std::byte*>(data), count * element.bytes});
  }

  void transfer_runs(const std::string& path, Element element, std::span<const std::size_t> lengths,
                     RunCopy copy) override {
    const std::vector<std::size_t> by_rank = joined(ranks_, std::vector<std::size_t>{lengths.begin(), lengths.end()});
    if (file_ == nullptr) return serve_leader(element, lengths, copy);
    const auto size = static_cast<std::size_t>(ranks_.size());
    std::vector<std::size_t> in_file(by_rank.size());
    for (std::size_t run = 0; run < in_file.size(); ++run)
      in_file[run] = by_rank[run % size * lengths.size() + run / size];
    file_->transfer_runs(path, element, in_file, [&](std::size_t run, void* data) {
      const Ranks::Message message{static_cast<int>(run % size),
                                   {static_cast<std::byte*>(data), in_file[run] * element.bytes}};
      if (message.rank == 0) return copy(run / size, data);
      loading_ ? ranks_.exchange({message}, {}) : ranks_.exchange({}, {message});
    });
  }

  void serve_leader(Element element, std::span<const std::size_t> lengths, RunCopy copy) {
    std::vector<std::byte> bytes;
    for (std::size_t run = 0; run < lengths.size(); ++run) {
      bytes.resize(lengths[run] * element.bytes);
      if (loading_) ranks_.exchange({}, {{0, bytes}});
      copy(run, bytes.data());
      if (!loading_) ranks_.exchange({{0, bytes}}, {});
    }
  }

  Ranks& ranks_;
  Archive* file_;
  bool loading_;
};

/// Collective. Calls `persist(archive)` with `file`, or with an archive that joins the ranks in it.
inline void persist_jointly(Ranks& ranks, Archive* file, bool loading, FunctionRef<void(Archive&)> persist) {
  if (ranks.size() == 1) return persist(*file);
  JointArchive joint{ranks, file, loading};
  persist(joint);
}

}  // namespace rugose::detail
