// Preconditioned conjugate gradients on a Stencil, in single precision with sums in double.
#pragma once

#include <rugose/numerics/detail/correction.hpp>
#include <rugose/numerics/detail/pipeline.hpp>
#include <rugose/numerics/detail/product.hpp>

namespace rugose::detail {

class ConjugateGradients {
 public:
  /// Sets `field` to B·residual for a symmetric B, and calls the stage on each slice as soon as that is final.
  using Preconditioner = FunctionRef<void(float* field, AnyStage finish)>;

  /// One iteration. The `first` forgets all earlier directions. Returns the square of the new residual's norm.
  double iterate(const Correction& problem, Preconditioner precondition, bool first) {
    // With z the preconditioned residual r, and p the direction: ρ = r·z, β = ρ/ρ_last and α = r·p / p·Ap.
    if (first) problem.stencil.tiles->fit(product_);
    sums_.resize(problem.stencil.tiles->box().length);
    Packed<float>& preconditioned = first ? problem.direction : product_;
    precondition(preconditioned.data(), [&](int y) { dot(problem, preconditioned, problem.residual, y); });
    const double rho = total(problem), beta = first ? 0 : rho / last_rho_;
    update_direction(problem, static_cast<float>(beta));
    // The textbook has r·p = ρ. In single precision r is not quite orthogonal to the last p, so that term stays.
    const auto sums = descend(problem, (first ? rho : rho + beta * r_dot_last_p_) / total(problem));
    r_dot_last_p_ = sums[1];
    last_rho_ = rho;
    return sums[0];
  }

 private:
  double total(const Correction& problem) { return sum_slices(problem.stencil.tiles->slabs(), std::span{sums_}); }

  template <class Body>
  static void for_registers(const Correction& problem, int y, const Body& body) {
    problem.stencil.tiles->for_slice_blocks(y, [&](std::size_t first) {
      for (std::size_t slot = first; slot < first + lanes; slot += float_lanes) body(slot);
    });
  }

  void dot(const Correction& problem, const Packed<float>& left, const Packed<float>& right, int y) {
    DoubleSum sum;
    for_registers(problem, y,
                  [&](std::size_t slot) { sum.add_product(floats_at(&left[slot]), floats_at(&right[slot])); });
    sums_[y] = sum.total();
  }

  /// p = z + β·p, and then A·p takes the place of z. The sums are those of p·Ap.
  void update_direction(const Correction& problem, float beta) {
    float *direction = problem.direction.data(), *product = product_.data();
    const auto update = [&](int y) {
      if (beta == 0) return;
      for_registers(problem, y, [=](std::size_t slot) {
        floats_at(direction + slot) = floats_at(product + slot) + beta * floats_at(direction + slot);
      });
    };
    const auto multiply = [&](int y) {
      const Product times{problem.stencil, direction};
      DoubleSum energy;
      for_registers(problem, y, [&](std::size_t slot) {
        energy.add_product(floats_at(product + slot) = times(slot), floats_at(direction + slot));
      });
      sums_[y] = energy.total();
    };
    const TileSet& tiles = *problem.stencil.tiles;
    if (!tiles.box().periodic) return run_pipeline(tiles, std::array<AnyStage, 2>{update, multiply}, direction);
    pipeline(tiles, update);
    tiles.share(direction);
    pipeline(tiles, multiply);
  }

  /// Moves along the direction. Returns the new residual's products with itself and with the direction.
  [[nodiscard]] std::array<double, 2> descend(const Correction& problem, double alpha) const {
    return problem.stencil.tiles->sum_chunks([&, alpha, scale = problem.scale](TileSet::Chunk chunk) {
      Lanes<double> square{}, along{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        const float *direction = &problem.direction[first], *product = &product_[first];
        float* left = &problem.residual[first];
        double* result = &problem.solution[first];
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) {
          const double rest = left[lane] - alpha * product[lane];
          result[lane] += scale * alpha * direction[lane];
          left[lane] = static_cast<float>(rest);
          square[lane] += rest * rest;
          along[lane] += rest * direction[lane];
        }
      }
      return std::array{sum_lanes(square), sum_lanes(along)};
    });
  }

  Packed<float> product_;
  double last_rho_ = 0, r_dot_last_p_ = 0;
  std::vector<double> sums_;  ///< By slice, so that their order does not depend on threads or ranks.
};

}  // namespace rugose::detail
