// Whole slices on their way between ranks: to the neighbours that read them, or to a new owner.
#pragma once

#include <rugose/core/slabs.hpp>

namespace rugose::detail {

template <class Value>
std::span<std::byte> bytes_at(const Value* values, std::size_t count) {
  // A message that is sent is only read.
  return std::as_writable_bytes(std::span{const_cast<Value*>(values), count});
}

/// A plan, which serves any number of arrays. Making one takes no messages.
class Traffic {
 public:
  /// The memory of the slices from `first` up to `last`. An array may keep each slice in several parts.
  using Place = FunctionRef<std::span<std::byte>(int first, int last, int part)>;

  /// The slices from `first` up to `last` go to `rank`, or come from it.
  struct Run {
    int rank, first, last;
  };

  Traffic() = default;

  /// Each rank gets the others' slices that lie within `reach` of its slab.
  [[gnu::noinline]] static Traffic halo(const Slabs& slabs, int reach, bool periodic) {
    return {slabs, [&](int rank, int y) {
              const int first = slabs.start(rank), last = slabs.start(rank + 1);
              const auto near = [&](int image) { return image >= first - reach && image < last + reach; };
              if (first == last || (y >= first && y < last)) return false;
              return near(y) || (periodic && (near(y - slabs.length()) || near(y + slabs.length())));
            }};
  }

  /// Each rank gets its slab of `to`.
  [[gnu::noinline]] static Traffic hand_over(const Slabs& from, const Slabs& to) {
    return {from, [&](int rank, int y) { return y >= to.start(rank) && y < to.start(rank + 1); }};
  }

  /// In the order of y.
  [[nodiscard]] std::span<const Run> arrivals() const { return receives_; }

  /// Collective.
  [[gnu::noinline]] void carry(Place source, Place target, int parts = 1) const {
    if (ranks_ == nullptr) return;
    const auto messages = [parts](const std::vector<Run>& runs, Place place) {
      std::vector<Ranks::Message> list;
      for (const Run& run : runs) {
        for (int part = 0; part < parts; ++part) list.push_back({run.rank, place(run.first, run.last, part)});
      }
      return list;
    };
    ranks_->exchange(messages(sends_, source), messages(receives_, target));
  }

  /// The same within an array that has room for all slices, and `per_slice` values for each.
  template <class Value>
  void carry(Value* values, std::size_t per_slice) const {
    const auto place = [=](int first, int last, int /*part*/) {
      return bytes_at(values + per_slice * first, per_slice * (last - first));
    };
    carry(place, place);
  }

 private:
  Traffic(const Slabs& owners, FunctionRef<bool(int rank, int y)> wants) {
    if (!owners.split()) return;
    ranks_ = &owners.ranks();
    const auto add = [](std::vector<Run>& runs, int rank, int y) {
      if (runs.empty() || runs.back().rank != rank || runs.back().last != y) runs.push_back({rank, y, y});
      ++runs.back().last;
    };
    for (int rank = 0; rank < ranks_->size(); ++rank) {
      for (int y = owners.first(); y < owners.last(); ++y) {
        if (wants(rank, y)) add(sends_, rank, y);
      }
      for (int y = owners.start(rank); y < owners.start(rank + 1); ++y) {
        if (wants(ranks_->rank(), y)) add(receives_, rank, y);
      }
    }
  }

  Ranks* ranks_ = nullptr;
  std::vector<Run> sends_, receives_;
};

}  // namespace rugose::detail
