// Carries the fields and the air surface through one step, given the solid's motion and the Darcy flow.
//
// Each tile swells by the water that it takes in, and rides up with the solid. Sideways, tiles trade
// shares of their contents by upwinding. Summed over a column these trades are the height balance,
// which moves the surface. The column is then cut back into the grid's layers, with limited slopes.
// Every part conserves amounts and keeps values within those that it started from.
#pragma once

#include <rugose/mixture/fields.hpp>
#include <rugose/mixture/tile_solver.hpp>
#include <rugose/numerics/height_balance.hpp>

namespace rugose::detail {

class MixtureTransport {
 public:
  MixtureTransport(const MixtureGrid& grid, std::size_t rows, std::size_t columns)
      : grid_{grid}, balance_{{.rows = rows, .columns = columns, .spacing = grid.spacing}} {}

  /// Reads the step's motion, and changes no field.
  void measure(const MixtureTileSolver& solver, const MixtureFields& fields, double step, bool with_solutes) {
    step_ = step;
    for (Array3<>* array : {&volume_, &work_, &shift_[0], &shift_[1], &water_[0], &water_[1], &water_[2]}) {
      array->resize(fields.fill.shape());
    }
    for (std::size_t axis = 0; with_solutes && axis < 3; ++axis) drift_[axis].resize(fields.fill.shape());
    strides_ = {1, volume_.shape(2), volume_.shape(2) * volume_.shape(1)};
    for_mixture_box(volume_, [&](Tile tile, std::size_t index) {
      const MixtureTile result = solver.at(tile);
      for (std::size_t axis = 0; axis < 3; ++axis) {
        water_[axis].flat(index) = result.flux[axis] * step / (axis == 2 ? grid_.thickness : grid_.spacing);
        if (axis < 2) shift_[axis].flat(index) = result.face_velocity[axis] * step / grid_.spacing;
      }
    });
    for_mixture_box(volume_, [&](Tile tile, std::size_t index) {
      double gain = 0;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        gain += water_[axis].flat(index) - high_face(water_[axis], tile, index, axis);
        if (with_solutes) drift_[axis].flat(index) = drift(fields, tile, index, axis);
      }
      volume_.flat(index) = fields.fill.flat(index) > 0 ? fields.fill.flat(index) + gain : 0;
    });
    solid_passes_ = passes(std::span{shift_}, nullptr);
    if (with_solutes) fluid_passes_ = passes(std::span{drift_}, &fields.fill);
  }

  /// A tile's fill once it has taken in its water.
  [[nodiscard]] double swollen(std::size_t index) const { return volume_.flat(index); }

  /// Moves a solute with the fluid, relative to the solid, and dilutes it as the tiles swell. Returns the
  /// amount that came from the agar, in whole tiles.
  double carry_solute(const MixtureFields& fields, Array3<>& concentration, double in_agar) {
    const Array3<>& fill = fields.fill;
    const double share = 1.0 / fluid_passes_;
    const auto flow = [&](Tile tile, std::size_t index, std::size_t axis) {
      const double speed = share * drift_[axis].flat(index);
      if (speed <= 0) return speed * concentration.flat(index);
      return speed * (axis == 2 && tile.z == fields.floor(tile.y, tile.x) ? in_agar
                                                                          : concentration.flat(index - strides_[axis]));
    };
    double supplied = 0;
    for (int pass = 0; pass < fluid_passes_; ++pass) {
      for (std::size_t column = 0; column < strides_[2]; ++column) {
        const Tile base{static_cast<int>(column % strides_[1]), static_cast<int>(column / strides_[1]),
                        fields.floor.flat(column)};
        supplied += flow(base, column + base.z * strides_[2], 2);
      }
      for_mixture_box(fill, [&](Tile tile, std::size_t index) {
        double gain = 0;
        for (std::size_t axis = 0; fill.flat(index) > 0 && axis < 3; ++axis) {
          gain += flow(tile, index, axis);
          if (!last(tile, axis)) gain -= flow(tile + face_steps[2 * axis + 1], index + strides_[axis], axis);
        }
        work_.flat(index) = gain == 0 ? concentration.flat(index) : concentration.flat(index) + gain / fill.flat(index);
      });
      std::swap(concentration, work_);
    }
    for_mixture_box(fill, [&](Tile, std::size_t index) {
      if (fill.flat(index) > 0) concentration.flat(index) *= fill.flat(index) / swollen(index);
    });
    return supplied;
  }

  /// Takes fields that hold the values in the swollen tiles, and puts them back on the grid.
  void carry(MixtureFields& fields, const Array2<>& inflow) {
    carried_.clear();
    for_mixture_fields(fields, [&](const char*, const char*, Array3<>& field) {
      if (&field == &fields.fluid) fluid_ = carried_.size();
      if (field.size() > 0) carried_.push_back(&field);
    });
    for_mixture_box(volume_, [&](Tile, std::size_t index) {
      for (Array3<>* field : carried_) field->flat(index) *= volume_.flat(index);
    });
    balance_.flux_x.fill(0);
    balance_.flux_y.fill(0);
    std::ranges::copy(inflow.storage(), balance_.inflow.data());
    for (int pass = 0; pass < solid_passes_; ++pass) {
      add_depth_fluxes();
      if (strides_[2] == 1) continue;
      trade(volume_);
      for (Array3<>* field : carried_) trade(*field);
    }
    balance_.advance(fields.thickness, step_);

    const std::size_t rows = volume_.shape(1), room = 2 * volume_.shape(0) * (carried_.size() + 1);
    scratch_.resize(rows * room);
    const auto plane = [&](std::size_t y) {
      for (std::size_t x = 0; x < strides_[1]; ++x) recut(fields, y * strides_[1] + x, &scratch_[y * room]);
    };
    parallel_for(rows, plane);
  }

 private:
  [[nodiscard]] bool last(Tile tile, std::size_t axis) const {
    return std::cmp_equal(std::array{tile.x, tile.y, tile.z}[axis] + 1, volume_.shape(2 - axis));
  }

  [[nodiscard]] double high_face(const Array3<>& faces, Tile tile, std::size_t index, std::size_t axis) const {
    return last(tile, axis) ? 0 : faces.flat(index + strides_[axis]);
  }

  /// The fluid's motion relative to the solid, q/φ_f.
  [[nodiscard]] double drift(const MixtureFields& fields, Tile tile, std::size_t index, std::size_t axis) const {
    const double water = water_[axis].flat(index);
    if (water == 0) return 0;
    const bool base = axis == 2 && tile.z == fields.floor(tile.y, tile.x);
    const double fluid = (fields.fluid.flat(index) + fields.fluid.flat(base ? index : index - strides_[axis])) / 2;
    return fluid > 0 ? water / fluid : 0;
  }

  /// Into how many passes the step must be cut, so that no tile gives away more than it holds.
  [[nodiscard]] int passes(std::span<const Array3<>> faces, const Array3<>* fill) {
    for_mixture_box(work_, [&](Tile tile, std::size_t index) {
      double out = 0;
      for (std::size_t axis = 0; axis < faces.size(); ++axis) {
        out += std::max(-faces[axis].flat(index), 0.0) + std::max(high_face(faces[axis], tile, index, axis), 0.0);
      }
      const double room = fill ? fill->flat(index) : 1;
      work_.flat(index) = room > 0 ? out / room : 0;
    });
    const double most = std::ranges::max(work_.storage());
    if (!(most < 1e4))
      throw RunError(text("the mixture flows through ", most, " tiles in one step: shorten time.step"));
    return static_cast<int>(most / 0.9) + 1;
  }

  /// What crosses a tile's low face in one pass.
  [[nodiscard]] double traded(const Array3<>& amount, std::size_t index, std::size_t axis) const {
    const double shift = shift_[axis].flat(index) / solid_passes_;
    return shift * amount.flat(shift > 0 ? index - strides_[axis] : index);
  }

  void trade(Array3<>& amount) {
    for_mixture_box(amount, [&](Tile tile, std::size_t index) {
      double sum = amount.flat(index);
      for (std::size_t axis = 0; axis < 2; ++axis) {
        sum += traded(amount, index, axis) - (last(tile, axis) ? 0 : traded(amount, index + strides_[axis], axis));
      }
      work_.flat(index) = sum;
    });
    std::swap(amount, work_);
  }

  /// Adds one pass to ∫ (v_s + q) dz.
  void add_depth_fluxes() {
    const double scale = grid_.spacing * grid_.thickness / step_;
    for_mixture_box(volume_, [&](Tile tile, std::size_t index) {
      for (std::size_t axis = 0; axis < 2; ++axis) {
        (axis == 0 ? balance_.flux_x : balance_.flux_y)(tile.y, tile.x) +=
            scale * (traded(volume_, index, axis) + water_[axis].flat(index) / solid_passes_);
      }
    });
  }

  /// One piece of a column is its volume and then the value of each field. Its slopes are laid out alike.
  void limit_slopes(const double* pieces, std::size_t count, double* slopes) const {
    const std::size_t width = carried_.size() + 1;
    std::fill_n(slopes, count * width, 0.0);
    for (std::size_t piece = 1; piece + 1 < count; ++piece) {
      const double *own = pieces + piece * width, *under = own - width, *over = own + width;
      double* slope = slopes + piece * width;
      const auto limited = [&](std::size_t at) {
        const double down = 2 * (own[at] - under[at]) / (own[0] + under[0]),
                     up = 2 * (over[at] - own[at]) / (own[0] + over[0]);
        return down * up <= 0 ? 0 : std::abs(down) < std::abs(up) ? down : up;
      };
      double solid = 0;
      for (std::size_t at = 1; at < width; ++at) {
        slope[at] = limited(at);
        if (at <= fluid_) solid += slope[at];
      }
      // The fractions' slopes must cancel, and leave the fluid's no steeper than its own limit.
      const double share = solid == 0 ? 1 : std::clamp(-slope[fluid_ + 1] / solid, 0.0, 1.0);
      for (std::size_t at = 1; at <= fluid_; ++at) slope[at] *= share;
      slope[fluid_ + 1] = -share * solid;
    }
  }

  void recut(MixtureFields& fields, std::size_t column, double* pieces) {
    const std::size_t width = carried_.size() + 1, end = volume_.size();
    std::size_t count = 0;
    double total = 0;
    for (std::size_t index = column; index < end; index += strides_[2]) {
      fields.fill.flat(index) = 0;
      const double volume = volume_.flat(index);
      if (volume <= 0) continue;
      double* piece = pieces + width * count++;
      total += piece[0] = volume;
      for (std::size_t at = 1; at < width; ++at) piece[at] = std::exchange(carried_[at - 1]->flat(index), 0) / volume;
    }
    if (count == 0) return;
    double* slopes = pieces + width * count;
    limit_slopes(pieces, count, slopes);

    const ColumnTiles tiles{fields.thickness.flat(column), grid_};
    std::size_t piece = 0;
    double start = 0;  // Of the piece. The pieces add up to the height balance's thickness, but for rounding.
    for (int level = 0; level < tiles.count; ++level) {
      const std::size_t index = column + (fields.floor.flat(column) + level) * strides_[2];
      const double top = level + 1 == tiles.count ? std::max<double>(total, level) : level + 1;
      fields.fill.flat(index) = tiles.fill(level);
      for (; piece < count; start += pieces[piece++ * width]) {
        const double *own = pieces + piece * width, *slope = slopes + piece * width;
        const double low = std::max<double>(start, level), high = std::min(start + own[0], top);
        const double share = (high - low) / (top - level), offset = (low + high - own[0]) / 2 - start;
        for (std::size_t at = 1; at < width; ++at)
          carried_[at - 1]->flat(index) += share * (own[at] + slope[at] * offset);
        if (start + own[0] > top) break;
      }
    }
  }

  MixtureGrid grid_;
  HeightBalance balance_;
  double step_ = 0;
  int solid_passes_ = 1, fluid_passes_ = 1;
  std::array<std::size_t, 3> strides_{};
  std::array<Array3<>, 2> shift_;          ///< The solid's motion across low faces, in tiles.
  std::array<Array3<>, 3> water_, drift_;  ///< Across low faces, in whole tiles.
  Array3<> volume_, work_;
  std::vector<Array3<>*> carried_;
  std::size_t fluid_ = 0;  ///< Its place among them.
  Packed<double> scratch_;
};

}  // namespace rugose::detail
