// What the multigrid's methods share while they solve A·change = residual: the vectors, and how far they have come.
#pragma once

#include <cmath>
#include <numeric>
#include <rugose/numerics/stencil.hpp>

namespace rugose::detail {

/// One method can take over from another, since each leaves a residual that matches the solution.
struct Correction {
  const Stencil& stencil;
  Packed<float>& residual;
  Packed<double>& solution;  ///< It gets scale·change.
  double scale;
  Packed<float>& direction;  ///< Workspace.
};

/// How a residual is measured: by the root of the sum of squares, or by the sum of magnitudes.
enum class Norm { two, one };

/// Follows the square of the residual's norm.
class Progress {
 public:
  /// Every method reaches this in single precision. A solve that was asked for more is content with it once its
  /// iterations have run out.
  static constexpr double sure_reduction = 1e-5;

  Progress(double start, double reduction, int most_iterations)
      : start_{start}, reduction_{reduction}, most_iterations_{most_iterations} {
    recent_.fill(start);
  }

  /// Goes on in a norm in which the present residual has this `square`, and towards a new `reduction` of the start.
  void change_norm(double square, double reduction) {
    start_ *= square / ago(0);
    reduction_ = reduction;
    recent_.fill(square);
  }

  /// Takes the result of an iteration. Throws if it was the last one allowed, and not enough.
  [[gnu::noinline]] void record(double square) {
    recent_[++iterations_ % recent_.size()] = square;
    if (done() || (iterations_ < most_iterations_ && std::isfinite(square))) return;
    throw RunError(text("multigrid did not converge within ", most_iterations_, " iterations: the residual stands at ",
                        std::sqrt(square / start_), " of its start, and should reach ", reduction_));
  }

  [[nodiscard]] bool done() const {
    return ago(0) <= goal() || (iterations_ >= most_iterations_ && ago(0) <= sure_reduction * sure_reduction * start_);
  }
  [[nodiscard]] double square() const { return ago(0); }
  [[nodiscard]] int iterations() const { return iterations_; }

  /// The mean factor by which each of the last `window` iterations, at most seven, has changed the norm.
  [[nodiscard]] double rate(int window) const { return std::pow(ago(0) / ago(window), 0.5 / window); }

  /// Whether so many more iterations at that rate would reach the goal.
  [[nodiscard]] bool within_reach(int window, int more) const {
    return ago(0) * std::pow(rate(window), 2 * more) <= goal();
  }

 private:
  [[nodiscard]] double goal() const { return reduction_ * reduction_ * start_; }
  [[nodiscard]] double ago(int count) const { return recent_[(iterations_ - count) % recent_.size()]; }

  double start_, reduction_;
  int most_iterations_, iterations_ = 0;
  std::array<double, 8> recent_{};
};

}  // namespace rugose::detail
