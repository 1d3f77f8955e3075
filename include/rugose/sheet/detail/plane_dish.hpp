// The dish as square cells, by finite volumes. Nodes are the slots of one layer of tiles, so that the library's
// multigrid solves for them. Slots beyond the round wall have no area.
#pragma once

#include <rugose/core/array.hpp>
#include <rugose/numerics/multigrid.hpp>
#include <rugose/sheet/detail/feeding.hpp>

namespace rugose::detail {

class PlaneDish {
 public:
  explicit PlaneDish(const SheetNutrient& nutrient)
      : side_{2 * static_cast<int>(std::ceil(nutrient.dish_radius / nutrient.spacing))}, spacing_{nutrient.spacing} {
    require_memory(200.0 * side_ * side_, "dish.radius and nutrient.spacing");
    const PlaneGrid grid{side_, side_, spacing_};
    const auto inside = [&](int x, int y) {
      return std::min(x, y) >= 0 && std::hypot(grid.x(x), grid.y(y)) < nutrient.dish_radius;
    };
    tiles_.assign({.width = side_, .length = side_, .height = 1}, [](Tile) { return true; });
    first_ = tiles_.slot({0, 0, 0});
    stride_ = tiles_.slot({0, 1, 0}) - first_;
    stencil_.thickness = {1};
    for (Packed<float>* field :
         {&stencil_.west, &stencil_.south, &stencil_.below, &stencil_.wall, &stencil_.sink, &residual_}) {
      field->assign(size(), 0);
    }
    area_.assign(size(), 0);
    // Conductances are relative to a cell's area, which keeps them within single precision.
    const auto face = static_cast<float>(nutrient.diffusivity / cell_area());
    for (int y = 0; y < side_; ++y) {
      for (int x = 0; x < side_; ++x) {
        if (!inside(x, y)) continue;
        const std::size_t node = first_ + y * stride_ + x;
        area_[node] = cell_area();
        stencil_.west[node] = inside(x - 1, y) ? face : 0;
        stencil_.south[node] = inside(x, y - 1) ? face : 0;
      }
    }
  }

  [[nodiscard]] std::size_t size() const { return tiles_.slots(); }
  [[nodiscard]] double area(std::size_t node) const { return area_[node]; }
  [[nodiscard]] double conductance(std::size_t node) const { return 4 * area_[node] * stencil_.west[node]; }

  /// A checkpoint holds the cells row by row, whatever the layout of the tiles.
  void persist(Archive& archive, std::string_view name, Packed<double>& values) const {
    Array2<> cells = filled(side_, side_, 0.0);
    for (int y = 0; y < side_; ++y) std::copy_n(&values[first_ + y * stride_], side_, &cells(y, 0));
    archive(name, cells);
    for (int y = 0; y < side_; ++y) std::copy_n(&cells(y, 0), side_, &values[first_ + y * stride_]);
  }

  /// A node beyond the wall takes no weight.
  [[nodiscard]] NodeWeights<4> around(double x, double y) const {
    const auto locate = [this](double position) {
      const double place = std::clamp(position / spacing_ + (side_ - 1) / 2.0, 0.0, side_ - 1.000001);
      return std::pair{static_cast<std::size_t>(place), place - std::floor(place)};
    };
    const auto [column, east] = locate(x);
    const auto [row, north] = locate(y);
    const std::size_t node = first_ + row * stride_ + column;
    NodeWeights<4> near{{node, node + 1, node + stride_, node + stride_ + 1},
                        {(1 - east) * (1 - north), east * (1 - north), (1 - east) * north, east * north}};
    double total = 1e-300;
    for (std::size_t at = 0; at < 4; ++at) total += near.weights[at] *= area_[near.nodes[at]];
    for (double& weight : near.weights) weight /= total;
    return near;
  }

  [[nodiscard]] double outflow(const Packed<double>& values, std::size_t node) const {
    if (area_[node] == 0) return 0;
    const auto through = [&](const Packed<float>& faces, std::size_t face, std::size_t neighbour) {
      return face < size() && faces[face] > 0 ? faces[face] * (values[node] - values[neighbour]) : 0;
    };
    return cell_area() *
           (through(stencil_.west, node, node - 1) + through(stencil_.west, node + 1, node + 1) +
            through(stencil_.south, node, node - stride_) + through(stencil_.south, node + stride_, node + stride_));
  }

  void solve(const Packed<double>& sink, Packed<double>& values) {
    double largest = 1e-300;
    for (const double value : values) largest = std::max(largest, std::abs(value));
    for (std::size_t node = 0; node < size(); ++node) {
      stencil_.sink[node] = static_cast<float>(sink[node] * (1 / cell_area()));
      residual_[node] = static_cast<float>(values[node] * (1 / largest));
      values[node] = 0;
    }
    stencil_.tiles = &tiles_;
    multigrid_.prepare(stencil_);
    multigrid_.correct(stencil_, residual_, values, largest / cell_area(), 1e-4);
  }

 private:
  [[nodiscard]] double cell_area() const { return spacing_ * spacing_; }

  int side_;
  double spacing_;
  std::size_t first_ = 0, stride_ = 0;  ///< The slot of the first cell, and the slots from one row to the next.
  TileSet tiles_;
  Stencil stencil_;
  Multigrid multigrid_;
  Packed<double> area_;
  Packed<float> residual_;
};

}  // namespace rugose::detail
