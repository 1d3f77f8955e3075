// How a box is split over ranks: each owns a slab, which is a run of whole slices of constant y.
#pragma once

#include <rugose/core/ranks.hpp>

namespace rugose {

/// Which rank owns which slices. Slabs follow each other in the order of the ranks, and may be empty.
class Slabs {
 public:
  /// All `length` slices, in a process that is alone.
  explicit Slabs(int length = 0) : last_{length}, length_{length} {}

  /// Rank r owns the slices from `starts[r]` up to `starts[r + 1]`. The ranks must outlive this.
  Slabs(Ranks& ranks, std::vector<int> starts) : Slabs{starts.empty() ? 0 : starts.back()} {
    if (std::ssize(starts) != ranks.size() + 1 || starts.front() != 0 || !std::ranges::is_sorted(starts)) {
      throw InputError(detail::text("these are not the slabs of ", ranks.size(), " ranks"));
    }
    if (ranks.size() == 1) return;
    ranks_ = &ranks;
    starts_ = std::move(starts);
    first_ = start(ranks.rank());
    last_ = start(ranks.rank() + 1);
  }

  bool operator==(const Slabs&) const = default;

  /// False if there is only one rank.
  [[nodiscard]] bool split() const { return ranks_ != nullptr; }
  /// The team that shares the box.
  [[nodiscard]] Ranks& ranks() const { return split() ? *ranks_ : detail::sole_rank(); }
  /// The first slice of this rank.
  [[nodiscard]] int first() const { return first_; }
  /// The slice after its last.
  [[nodiscard]] int last() const { return last_; }
  /// How many slices it owns.
  [[nodiscard]] int count() const { return last_ - first_; }
  /// Slices in the whole box.
  [[nodiscard]] int length() const { return length_; }
  /// Whether the slice y is this rank's.
  [[nodiscard]] bool owns(int y) const { return y >= first_ && y < last_; }
  /// The first slice of any rank; for the number of ranks, the length.
  [[nodiscard]] int start(int rank) const { return split() ? starts_[rank] : rank * length_; }
  /// The rank that owns the slice y.
  [[nodiscard]] int owner(int y) const {
    return split() ? static_cast<int>(std::ranges::upper_bound(starts_, y) - starts_.begin()) - 1 : 0;
  }

  /// The same slabs, on a grid whose slices stand for `factor` of these.
  [[nodiscard]] Slabs coarsened(int factor) const {
    const auto coarse = [factor](int y) { return (y + factor - 1) / factor; };
    if (!split()) return Slabs{coarse(length_)};
    std::vector<int> starts = starts_;
    for (int& y : starts) y = coarse(y);
    return {*ranks_, std::move(starts)};
  }

  /// Collective. `values` has equally many for each slice, and each rank has filled its own. Afterwards all have all.
  template <class Values>
  void gather(Values& values) const {
    if (split()) gather_bytes(std::as_writable_bytes(std::span{values.data(), values.size()}));
  }

 private:
  [[gnu::noinline]] void gather_bytes(std::span<std::byte> bytes) const {
    const std::size_t slice = bytes.size() / std::max(length_, 1);
    ranks_->gather(
        [&](int first, int last) { return bytes.subspan(slice * start(first), slice * (start(last) - start(first))); });
  }

  Ranks* ranks_ = nullptr;
  std::vector<int> starts_;
  int first_ = 0, last_, length_;
};

}  // namespace rugose
