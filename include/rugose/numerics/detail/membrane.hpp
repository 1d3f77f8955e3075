// A uniform elastic film on springs, one Fourier mode at a time. Its displacement u in the plane solves
//
//   h div σ = spring·u,     σ = σ⁰ + C:sym ∇u,
//
// exactly for each mode, which lets a solver for wrinkles eliminate u. Spectra hold i·u, so that the strain is a real
// multiple of each number.
#pragma once

#include <rugose/numerics/detail/fourier_grid.hpp>
#include <rugose/numerics/detail/plane_elasticity.hpp>

namespace rugose::detail {

using ModeTensor = PlaneTensor<ModeBatch>;

struct ModeVector {
  ModeBatch x, y;
};

inline ModeBatch dot(const ModeVector& a, const ModeVector& b) { return a.x * b.x + a.y * b.y; }

/// From three spectra that lie side by side.
inline ModeTensor tensor_at(const Modes& k, const Spectrum* parts) { return {k(parts[0]), k(parts[1]), k(parts[2])}; }

/// A matrix with one eigenvalue along the wave vector and another across it.
class ModeMatrix {
 public:
  ModeMatrix(const Modes& k, const ModeBatch& along, const ModeBatch& across) : x_{k.x}, y_{k.y}, across_{across} {
    const ModeBatch square = k.x * k.x + k.y * k.y;
    excess_ = (along - across) / xsimd::select(square > ModeBatch(0.0), square, ModeBatch(1.0));
  }

  ModeVector operator()(const ModeVector& v) const {
    const ModeBatch along = excess_ * (x_ * v.x + y_ * v.y);
    return {across_ * v.x + along * x_, across_ * v.y + along * y_};
  }

 private:
  ModeBatch x_, y_, across_, excess_;
};

struct Membrane {
  PlaneElasticity hooke;
  double thickness;

  /// h div σ
  [[nodiscard]] ModeVector force(const Modes& k, const ModeTensor& stress) const {
    return {-thickness * (k.x * stress.xx + k.y * stress.xy), -thickness * (k.x * stress.xy + k.y * stress.yy)};
  }

  /// From a force to the displacement that balances it, given the springs along and across the wave vector.
  [[nodiscard]] ModeMatrix compliance(const Modes& k, const ModeBatch& along, const ModeBatch& across) const {
    const ModeBatch film = thickness * (k.x * k.x + k.y * k.y);
    return {k, 1.0 / (hooke.stiffness * film + along), 1.0 / (hooke.shear() * film + across)};
  }

  /// C:sym ∇u
  [[nodiscard]] ModeTensor stress(const Modes& k, const ModeVector& shift) const {
    return hooke.stress(ModeTensor{k.x * shift.x, k.y * shift.y, 0.5 * (k.x * shift.y + k.y * shift.x)});
  }
};

}  // namespace rugose::detail
