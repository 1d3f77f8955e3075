// The minimum residual method, for symmetric systems of several fields on one TileSet. The system may
// be indefinite, and singular if it is consistent. Residuals are measured in the preconditioner's
// norm, √(r·M⁻¹r), which does not depend on the units of the fields or on the spacing.
// Vectors are single precision; the caller refines in double.
#pragma once

#include <cmath>
#include <rugose/numerics/stencil.hpp>

namespace rugose::detail {

template <class Real, std::size_t Count>
using FieldGroup = std::array<Packed<Real>, Count>;

template <std::size_t Count>
class Minres {
 public:
  using Vector = FieldGroup<float, Count>;

  void fit(const TileSet& tiles) {
    tiles_ = &tiles;
    for (Vector* vector : vectors()) {
      for (Packed<float>& field : *vector) tiles.fit(field);
    }
  }

  /// Swaps the storage of the first field with another solver's, so that two that take turns need only one set.
  template <std::size_t Other>
  void swap_storage(Minres<Other>& other) {
    for (std::size_t at = 0; at < vectors().size(); ++at) (*vectors()[at])[0].swap((*other.vectors()[at])[0]);
  }

  /// For the caller to fill before `start`.
  Vector& residual() { return basis_; }
  [[nodiscard]] const Vector& change() const { return change_; }

  /// Returns the norm of the residual. `precondition(in, out)` applies M⁻¹.
  template <class Precondition>
  double start(const Precondition& precondition) {
    precondition(basis_, search_);
    return norm_ = std::sqrt(std::abs(dot(basis_, search_)));
  }

  /// Finds the change that brings the residual's norm down to `target`, or the best within `most`
  /// iterations, and returns their number. `apply(in, out)` multiplies by the matrix.
  template <class Apply, class Precondition>
  int iterate(const Apply& apply, const Precondition& precondition, double target, int most) {
    for_fields([&](std::size_t field, TileSet::Chunk chunk) {
      for (Vector* vector : {&old_basis_, &direction_, &old_direction_, &change_}) {
        std::fill(&(*vector)[field][chunk.first], &(*vector)[field][chunk.last], 0.0F);
      }
    });
    double norm = norm_, old_norm = 1, remaining = norm_;
    double cosine = 1, old_cosine = 1, sine = 0, old_sine = 0;
    int iteration = 0;
    for (; iteration < most && std::abs(remaining) > target && norm > 0; ++iteration) {
      apply(search_, next_search_);
      const double diagonal = dot(search_, next_search_) / (norm * norm);
      extend_basis(1 / norm, diagonal / norm, norm / old_norm);
      precondition(basis_, next_search_);
      const double next_norm = std::sqrt(std::abs(dot(basis_, next_search_)));

      const double rotated = cosine * diagonal - old_cosine * sine * norm;
      const double pivot = std::hypot(rotated, next_norm);
      if (!(pivot > 0)) break;
      const double near = sine * diagonal + old_cosine * cosine * norm, far = old_sine * norm;
      old_cosine = std::exchange(cosine, rotated / pivot);
      old_sine = std::exchange(sine, next_norm / pivot);
      advance(1 / (norm * pivot), near / pivot, far / pivot, cosine * remaining);
      remaining *= -sine;
      old_norm = std::exchange(norm, next_norm);
      search_.swap(next_search_);
    }
    return iteration;
  }

 private:
  template <std::size_t>
  friend class Minres;

  auto vectors() {
    return std::array{&basis_, &old_basis_, &search_, &next_search_, &direction_, &old_direction_, &change_};
  }

  template <class Body>
  void for_fields(const Body& body) const {
    tiles_->for_chunks([&](TileSet::Chunk chunk) {
      for (std::size_t field = 0; field < Count; ++field) body(field, chunk);
    });
  }

  [[nodiscard]] double dot(const Vector& left, const Vector& right) const {
    return tiles_->sum_chunks([&](TileSet::Chunk chunk) {
      Lanes<double> sum{};
      for (std::size_t field = 0; field < Count; ++field) {
        for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
          const float *one = &left[field][first], *other = &right[field][first];
          RUGOSE_SIMD
          for (int lane = 0; lane < lanes; ++lane) sum[lane] += double{one[lane]} * other[lane];
        }
      }
      return sum_lanes(sum);
    });
  }

  /// The Lanczos recurrence. The product with the matrix waits in `next_search_`.
  void extend_basis(float of_product, float of_last, float of_older) {
    for_fields([&, of_product, of_last, of_older](std::size_t field, TileSet::Chunk chunk) {
      const float *product = next_search_[field].data(), *last = basis_[field].data();
      float* older = old_basis_[field].data();
      RUGOSE_SIMD
      for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) {
        older[slot] = of_product * product[slot] - of_last * last[slot] - of_older * older[slot];
      }
    });
    basis_.swap(old_basis_);
  }

  void advance(float of_search, float of_last, float of_older, float length) {
    for_fields([&, of_search, of_last, of_older, length](std::size_t field, TileSet::Chunk chunk) {
      const float *search = search_[field].data(), *last = direction_[field].data();
      float *older = old_direction_[field].data(), *change = change_[field].data();
      RUGOSE_SIMD
      for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) {
        older[slot] = of_search * search[slot] - of_last * last[slot] - of_older * older[slot];
        change[slot] += length * older[slot];
      }
    });
    direction_.swap(old_direction_);
  }

  const TileSet* tiles_ = nullptr;
  double norm_ = 0;
  Vector basis_, old_basis_, search_, next_search_, direction_, old_direction_, change_;
};

}  // namespace rugose::detail
