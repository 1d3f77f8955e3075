// One implicit step of the mixture as a symmetric system, per volume of a whole tile. The unknowns are
// the step's displacement u, a total pressure P and the pore pressure p:
//
//   −div(2μ·ε(u) + a·div u·I − P·I)     = div(carried stress)
//   −div u − (P − p)/Λ                  = −Q/Λ
//   (P − p)/Λ + div(dt·k·∇p)            =  Q/Λ
//
// Λ = λ − a is nearly all the stiffness against compression, and Q is the pressure that growth, osmosis
// and old stress would exert if nothing moved. With P as an unknown no coefficient grows as ν → 1/2.
// Every term is weighted by the share of the tile that is filled, which frees the air face of traction.
#pragma once

#include <rugose/mixture/detail/staggered_grid.hpp>
#include <rugose/numerics/detail/minres.hpp>

namespace rugose::detail {

/// Fields 0 to 2 are the displacement.
template <class Real>
using BiotVector = FieldGroup<Real, 5>;
inline constexpr std::size_t biot_total = 3, biot_pore = 4;

struct BiotOperator {
  StaggeredGrid grid;
  std::array<double, 3> inverse_spacing{};
  double dilation_ratio = 0;   ///< a/2μ
  Packed<float> fill;          ///< θ
  Packed<float> normal;        ///< 2μθ
  Packed<float> compliance;    ///< θ/Λ
  Packed<float> drain;         ///< The conductance to the agar.
  FieldGroup<float, 3> shear;  ///< μθ on edges.
  FieldGroup<float, 3> moves;  ///< 1 on faces that are free to move, else 0.
  Stencil darcy;               ///< dt·k/spacing² on faces. Its sink is the preconditioner's.

  /// product = A·field. `stress` is work space.
  template <class Real>
  void apply(const BiotVector<Real>& field, FieldGroup<Real, 6>& stress, BiotVector<Real>& product) const {
    for_blocks([&](std::size_t first) {
      stresses(field, first, stress, product[biot_total].data());
      water(field, first, product);
    });
    forces(stress, product);
  }

  /// The displacement rows of `result` become −div(stress).
  template <class Real>
  void forces(const FieldGroup<Real, 6>& stress, BiotVector<Real>& result) const {
    const Real by_x = inverse_spacing[0], by_y = inverse_spacing[1], by_z = inverse_spacing[2];
    for_blocks([&, by_x, by_y, by_z](std::size_t first) {
      const TileSet::Block& block = grid.tiles().block(first);
      const Real *xx = &stress[0][first], *yy = &stress[1][first], *zz = &stress[2][first];
      const Real *xy = &stress[3][first], *xz = &stress[4][first], *yz = &stress[5][first];
      const Real *yy_south = &stress[1][block.south], *zz_below = &stress[2][block.below];
      const Real *xy_north = &stress[3][block.north], *xz_above = &stress[4][block.above];
      const Real *yz_north = &stress[5][block.north], *yz_above = &stress[5][block.above];
      const float *free_x = &moves[0][first], *free_y = &moves[1][first], *free_z = &moves[2][first];
      Real *x = &result[0][first], *y = &result[1][first], *z = &result[2][first];
      RUGOSE_SIMD
      for (int i = 0; i < lanes; ++i) {
        x[i] = free_x[i] * ((xx[i - 1] - xx[i]) * by_x + (xy[i] - xy_north[i]) * by_y + (xz[i] - xz_above[i]) * by_z);
        y[i] = free_y[i] * ((xy[i] - xy[i + 1]) * by_x + (yy_south[i] - yy[i]) * by_y + (yz[i] - yz_above[i]) * by_z);
        z[i] = free_z[i] * ((xz[i] - xz[i + 1]) * by_x + (yz[i] - yz_north[i]) * by_y + (zz_below[i] - zz[i]) * by_z);
      }
    });
  }

  template <class Body>
  void for_blocks(const Body& body) const {
    grid.tiles().for_chunks([&](TileSet::Chunk chunk) {
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) body(first);
    });
  }

 private:
  /// Also leaves −θ·div u in `shrinkage`.
  template <class Real>
  void stresses(const BiotVector<Real>& field, std::size_t first, FieldGroup<Real, 6>& stress, Real* shrinkage) const {
    const TileSet::Block& block = grid.tiles().block(first);
    const Real by_x = inverse_spacing[0], by_y = inverse_spacing[1], by_z = inverse_spacing[2], ratio = dilation_ratio;
    const Real *u = &field[0][first], *u_south = &field[0][block.south], *u_below = &field[0][block.below];
    const Real *v = &field[1][first], *v_north = &field[1][block.north], *v_below = &field[1][block.below];
    const Real *w = &field[2][first], *w_south = &field[2][block.south], *w_above = &field[2][block.above];
    const Real* total = &field[biot_total][first];
    const float *share = &fill[first], *stiff = &normal[first];
    const float *on_xy = &shear[0][first], *on_xz = &shear[1][first], *on_yz = &shear[2][first];
    Real *xx = &stress[0][first], *yy = &stress[1][first], *zz = &stress[2][first];
    Real *xy = &stress[3][first], *xz = &stress[4][first], *yz = &stress[5][first];
    RUGOSE_SIMD
    for (int i = 0; i < lanes; ++i) {
      const Real along_x = (u[i + 1] - u[i]) * by_x, along_y = (v_north[i] - v[i]) * by_y;
      const Real along_z = (w_above[i] - w[i]) * by_z, dilation = along_x + along_y + along_z;
      const Real isotropic = stiff[i] * ratio * dilation - share[i] * total[i];
      xx[i] = stiff[i] * along_x + isotropic;
      yy[i] = stiff[i] * along_y + isotropic;
      zz[i] = stiff[i] * along_z + isotropic;
      xy[i] = on_xy[i] * ((u[i] - u_south[i]) * by_y + (v[i] - v[i - 1]) * by_x);
      xz[i] = on_xz[i] * ((u[i] - u_below[i]) * by_z + (w[i] - w[i - 1]) * by_x);
      yz[i] = on_yz[i] * ((v[i] - v_below[i]) * by_z + (w[i] - w_south[i]) * by_y);
      (shrinkage + first)[i] = -share[i] * dilation;
    }
  }

  template <class Real>
  void water(const BiotVector<Real>& field, std::size_t first, BiotVector<Real>& product) const {
    const BlockFaces faces{darcy, first};
    const Real *total = &field[biot_total][first], *pore = field[biot_pore].data();
    const float *soft = &compliance[first], *leak = &drain[first];
    Real *volume = &product[biot_total][first], *flow = &product[biot_pore][first];
    RUGOSE_SIMD
    for (int i = 0; i < lanes; ++i) {
      const Real squeezed = soft[i] * (total[i] - (pore + first)[i]);
      volume[i] -= squeezed;
      flow[i] = squeezed + faces.inflow(pore, i) - leak[i] * (pore + first)[i];
    }
  }
};

}  // namespace rugose::detail
