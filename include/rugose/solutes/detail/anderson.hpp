// Anderson's acceleration of a fixed-point iteration x → g(x) on the concentrations of several solutes.
//
// With f = g − x, the next x is g − Σ γ·Δg, where the γ make f − Σ γ·Δf least, over the differences Δ between
// earlier iterations. The Δf are kept orthonormal, so each γ is a dot product.
#pragma once

#include <rugose/numerics/detail/dot_product.hpp>
#include <rugose/solutes/solute.hpp>

namespace rugose::detail {

class Anderson {
 public:
  /// Takes the solutes' concentrations as the first x.
  void start(const Medium& medium, std::span<Solute* const> solutes) {
    parts_.clear();
    size_ = 0;
    for (const Solute* solute : solutes) {
      const TileSet& tiles = solute->tiles(medium);
      double largest = 0;
      for (const TileSet::Chunk chunk : tiles.chunks()) {
        for (Slot slot = chunk.first; slot < chunk.last; ++slot)
          largest = std::max(largest, solute->concentration[slot]);
      }
      if (tiles.slabs().split()) largest = std::ranges::max(tiles.slabs().ranks().all(largest));
      parts_.push_back({&tiles, size_, largest > 1e-280 ? largest : 1});
      size_ += solute->concentration.size();
    }
    x_.resize(size_);
    for_values(solutes, [&](std::size_t index, double& value, double unit) { x_[index] = value / unit; });
    columns_ = 0;
    last_norm_ = 0;
  }

  /// Takes their concentrations as g(x), and replaces them by the next x, which is not negative.
  void extrapolate(std::span<Solute* const> solutes) {
    if (history_.size() == columns_) history_.emplace_back();
    Column& newest = history_[columns_];
    for (Packed<float>* array : {&newest.df, &newest.dg, &f_}) array->resize(size_);
    g_.resize(size_);
    const bool has_last = last_norm_ > 0;
    for_values(solutes, [&](std::size_t index, double& value, double unit) {
      const double g = value / unit;
      const auto f = static_cast<float>(g - x_[index]);
      newest.df[index] = has_last ? f - f_[index] : 0;
      newest.dg[index] = has_last ? static_cast<float>(g - g_[index]) : 0;
      f_[index] = f;
      x_[index] = g_[index] = g;
    });
    const double norm = std::sqrt(dot(f_, f_));
    // A history that has misled, or is full, makes way for its newest column.
    if (norm > 2 * last_norm_ || columns_ == most_columns) {
      std::swap(history_.front(), history_[std::exchange(columns_, 0)]);
    }
    last_norm_ = norm;
    columns_ = orthonormalise(history_[columns_]) ? columns_ + 1 : 0;
    combine(norm);
    for_values(solutes, [&](std::size_t index, double& value, double unit) {
      x_[index] = std::max(x_[index], least_share * g_[index]);
      value = x_[index] * unit;
    });
  }

 private:
  static constexpr std::size_t most_columns = 10, run = 4096;
  static constexpr double least_share = 0.1;

  struct Column {
    Packed<float> df, dg;
  };

  /// One solute's place in the vectors, which hold all end to end.
  struct Part {
    const TileSet* tiles;
    std::size_t offset;
    double unit;  ///< Its largest concentration at the start.
  };

  /// x = g − Σ γ·Δg. That leads to any fixed point, also to one that the sweeps are leaving, such as a solute that has
  /// run out and is recovering. So a step against f is reversed.
  void combine(double norm) {
    std::array<double, most_columns> gamma{};
    double along_f = norm * norm;
    for (std::size_t index = 0; index < columns_; ++index) {
      gamma[index] = dot(history_[index].df, f_);
      along_f -= gamma[index] * dot(history_[index].dg, f_);
    }
    for (std::size_t index = 0; index < columns_; ++index) {
      add(x_, along_f < 0 ? gamma[index] : -gamma[index], history_[index].dg);
    }
    if (along_f < 0) columns_ = 0;
  }

  /// Modified Gram–Schmidt. False if the column adds nothing that single precision can tell.
  bool orthonormalise(Column& newest) {
    const double whole = dot(newest.df, newest.df);
    for (const Column& column : std::span{history_}.first(columns_)) {
      const double overlap = dot(column.df, newest.df);
      add(newest.df, -overlap, column.df);
      add(newest.dg, -overlap, column.dg);
    }
    const double left = dot(newest.df, newest.df);
    if (!(left > 1e-10 * whole)) return false;
    for_range(size_, [&, factor = 1 / std::sqrt(left)](std::size_t index) {
      newest.df[index] = static_cast<float>(factor * newest.df[index]);
      newest.dg[index] = static_cast<float>(factor * newest.dg[index]);
    });
    return true;
  }

  template <class Body>
  static void for_range(std::size_t size, const Body& body) {
    const auto in_run = [&](std::size_t number) {
      const std::size_t end = std::min(size, (number + 1) * run);
      for (std::size_t index = number * run; index < end; ++index) body(index);
    };
    parallel_for((size + run - 1) / run, in_run, 8);
  }

  /// Calls `body(index, concentration, unit)` for all solutes, laid end to end.
  template <class Body>
  void for_values(std::span<Solute* const> solutes, const Body& body) const {
    const Part* part = parts_.data();
    for (Solute* solute : solutes) {
      Packed<double>& values = solute->concentration;
      for_range(values.size(),
                [&, own = *part++](std::size_t slot) { body(own.offset + slot, values[slot], own.unit); });
    }
  }

  template <class Value>
  void add(Packed<Value>& sum, double factor, const Packed<float>& term) const {
    for_range(size_,
              [&, factor](std::size_t index) { sum[index] = static_cast<Value>(sum[index] + factor * term[index]); });
  }

  [[nodiscard]] double dot(const Packed<float>& one, const Packed<float>& other) const {
    double sum = 0;
    for (const Part& part : parts_) {
      sum += part.tiles->sum_chunks([&](TileSet::Chunk chunk) {
        const std::size_t first = part.offset + chunk.first;
        return dot_product(&one[first], &other[first], chunk.last - chunk.first);
      });
    }
    return sum;
  }

  std::vector<Part> parts_;
  std::size_t size_ = 0, columns_ = 0;
  double last_norm_ = 0;  ///< Of the last f, and zero if there is none.
  Packed<double> x_, g_;
  Packed<float> f_;
  std::vector<Column> history_;
};

}  // namespace rugose::detail
