// A bounded memory of a run of any length.
#pragma once

#include <numeric>
#include <rugose/core/archive.hpp>

namespace rugose::detail {

/// Keeps every n-th record and the latest. Whenever they outgrow the limits, n doubles.
class ThinnedRecords {
 public:
  /// Gives the form in which a record is kept. Records that are passed over never pay for it.
  using Pack = std::string (*)(const std::string&);

  ThinnedRecords(std::size_t most_records, std::size_t most_bytes, Pack pack)
      : most_records_{most_records}, most_bytes_{most_bytes}, pack_{pack} {}

  [[nodiscard]] bool empty() const { return kept_.empty(); }
  [[nodiscard]] std::uint64_t seen() const { return seen_; }

  void add(std::string record) {
    if (seen_ % stride_ == 0) {
      kept_.push_back(pack_(record));
      while (kept_.size() > 1 && (kept_.size() > most_records_ || bytes() > most_bytes_)) halve();
    }
    latest_ = seen_ % stride_ == 0 ? std::string{} : std::move(record);
    ++seen_;
  }

  /// Calls `body` with each packed record, oldest first.
  template <class Body>
  void for_each(const Body& body) const {
    for (const std::string& record : kept_) body(record);
    if (!latest_.empty()) body(pack_(latest_));
  }

  void persist(Archive& archive) {
    std::vector<std::uint64_t> lengths;
    std::vector<std::uint8_t> joined, latest(latest_.begin(), latest_.end());
    for (const std::string& record : kept_) {
      lengths.push_back(record.size());
      joined.insert(joined.end(), record.begin(), record.end());
    }
    archive("seen", seen_);
    archive("stride", stride_);
    archive("lengths", lengths);
    archive("kept", joined);
    archive("latest", latest);
    if (!archive.loading()) return;
    latest_.assign(latest.begin(), latest.end());
    kept_.clear();
    std::span rest{joined};
    for (const std::uint64_t length : lengths) {
      if (length > rest.size()) break;
      kept_.emplace_back(rest.begin(), rest.begin() + static_cast<std::ptrdiff_t>(length));
      rest = rest.subspan(length);
    }
    if (stride_ == 0 || kept_.size() != lengths.size() || !rest.empty())
      throw InputError("the saved report is damaged");
  }

 private:
  [[nodiscard]] std::size_t bytes() const {
    return std::accumulate(kept_.begin(), kept_.end(), std::size_t{0},
                           [](std::size_t sum, const std::string& record) { return sum + record.size(); });
  }

  void halve() {
    for (std::size_t index = 2; index < kept_.size(); index += 2) kept_[index / 2] = std::move(kept_[index]);
    kept_.resize((kept_.size() + 1) / 2);
    stride_ *= 2;
  }

  std::size_t most_records_, most_bytes_;
  Pack pack_;
  std::uint64_t seen_ = 0, stride_ = 1;
  std::vector<std::string> kept_;
  std::string latest_;  ///< Unpacked; empty if the latest record is the last of `kept_`.
};

}  // namespace rugose::detail
