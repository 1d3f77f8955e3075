// Pictures and the report show three planes through each field: the middle ones along x and y, and the widest layer.
// So that is all which the leader needs of a snapshot that is split over ranks.
#pragma once

#include <memory>
#include <rugose/core/detail/traffic.hpp>
#include <rugose/io/detail/snapshot_checks.hpp>

namespace rugose::detail {

/// The three planes of one field, in the leader.
class GatheredCuts {
 public:
  /// Collective.
  GatheredCuts(const DeferredValues& field, const DeferredContents& contents)
      : layers_{field.shape[0]}, rows_{field.shape[1]}, columns_{field.shape[2]}, widest_{contents.widest_layer} {
    const Slabs& slabs = contents.slabs;
    Ranks& ranks = slabs.ranks();
    std::vector<float> own(stride() * slabs.count());
    parallel_for(slabs.count(), [&](std::size_t row) {
      const std::span<float> slice{&own[stride() * row], stride()};
      const std::size_t y = slabs.first() + row;
      field.read(widest_, y, 0, slice.first(columns_));
      for (std::size_t z = 0; z < layers_; ++z) field.read(z, y, columns_ / 2, slice.subspan(columns_ + z, 1));
    });
    const int keeper = slabs.owner(static_cast<int>(rows_ / 2));
    std::vector<float> upright(ranks.rank() == keeper ? layers_ * columns_ : 0);
    for (std::size_t z = 0; z * columns_ < upright.size(); ++z)
      field.read(z, rows_ / 2, 0, {&upright[z * columns_], columns_});

    std::vector<Ranks::Message> receives;
    if (ranks.leads()) {
      by_slice_.resize(stride() * rows_);
      middle_.resize(layers_ * columns_);
      for (int rank = 0; rank < ranks.size(); ++rank) {
        const std::size_t first = stride() * slabs.start(rank), last = stride() * slabs.start(rank + 1);
        receives.push_back({rank, bytes_at(by_slice_.data() + first, last - first)});
      }
      receives.push_back({keeper, bytes_at(middle_.data(), middle_.size())});
    }
    ranks.exchange({{0, bytes_at(own.data(), own.size())}, {0, bytes_at(upright.data(), upright.size())}}, receives);
  }

  /// As a RowReader, within those planes.
  void operator()(std::size_t z, std::size_t y, std::size_t x, std::span<float> values) const {
    const bool across = x == columns_ / 2 && values.size() == 1;
    if (y != rows_ / 2 && z != widest_ && !across)
      throw std::logic_error("a writer has left the planes that were gathered");
    const float* first =
        y == rows_ / 2 ? &middle_[z * columns_ + x] : &by_slice_[stride() * y + (z == widest_ ? x : columns_ + z)];
    std::copy_n(first, values.size(), values.data());
  }

 private:
  [[nodiscard]] std::size_t stride() const { return columns_ + layers_; }

  std::size_t layers_, rows_, columns_, widest_;
  std::vector<float> by_slice_;  ///< Each slice's row in the widest layer, and then its column in the middle.
  std::vector<float> middle_;    ///< The slice in the middle.
};

/// Collective. A snapshot from which the leader can draw all pictures and the report.
inline Snapshot with_gathered_cuts(Snapshot view) {
  require_shared(view);
  const auto gathered = [&](const DeferredValues& field) -> RowReader {
    return [cuts = std::make_shared<const GatheredCuts>(field, view.deferred)](auto... place) { (*cuts)(place...); };
  };
  view.deferred.filled = gathered(contents_of(view).deferred);
  for (Field& field : view.fields) field.deferred.read = gathered(field.deferred);
  view.deferred.slabs = Slabs{view.deferred.slabs.length()};
  return view;
}

/// Collective. That of a simulator, which need not be split.
template <class Model>
Snapshot snapshot_to_draw(const Model& model) {
  if constexpr (MayBeSplit<Model>) {
    if (ranks_of(model).size() > 1) return with_gathered_cuts(snapshot_to_write(model));
  }
  return snapshot_to_write(model);
}

}  // namespace rugose::detail
