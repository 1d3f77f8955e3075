// A sliding step's linear system, and the same matrix assembled by Gauss quadrature, for tests and benchmarks.
#pragma once

#include <Eigen/SparseCore>
#include <rugose/sheet/detail/sliding_system.hpp>

namespace rugose::test {

/// A lobed dome, `cells` wide. `stiffness` is the modulus at its centre over the support of a node.
inline detail::SlidingLevel lobed_sliding_system(int cells, double stiffness) {
  detail::SlidingLevel system;
  system.resize(cells, cells);
  system.poisson = 0.5;
  for (int row = 0; row < cells; ++row) {
    for (int column = 0; column < cells; ++column) {
      const double x = 2 * (column + 0.5) / cells - 1, y = 2 * (row + 0.5) / cells - 1;
      const double reach = std::hypot(x, y) / (0.95 + 0.04 * std::cos(5 * std::atan2(y, x)));
      if (reach >= 1) continue;
      const std::size_t cell = system.index(row, column);
      system.modulus[cell] = stiffness * (1 - 0.8 * reach * reach);
      for (const std::size_t node : {cell, cell + 1, cell + system.stride(), cell + system.stride() + 1}) {
        system.support.xx[node] += 0.25;
        system.support.yy[node] += 0.3;
        system.support.xy[node] += 0.05;
      }
    }
  }
  return system;
}

/// The system over its covered nodes alone, with the force of a uniform crowding.
struct AssembledSliding {
  std::vector<int> unknown;  ///< The first of each node's two, or −1.
  Eigen::SparseMatrix<double> matrix;
  Eigen::VectorXd force;

  explicit AssembledSliding(const detail::SlidingLevel& system) : unknown(system.size(), -1) {
    std::vector<Eigen::Triplet<double>> entries;
    int count = 0;
    for (std::size_t node = 0; node < system.size(); ++node) {
      if (system.support.xx[node] == 0) continue;
      unknown[node] = count;
      entries.emplace_back(count, count, system.support.xx[node]);
      entries.emplace_back(count + 1, count + 1, system.support.yy[node]);
      entries.emplace_back(count, count + 1, system.support.xy[node]);
      entries.emplace_back(count + 1, count, system.support.xy[node]);
      count += 2;
    }
    force.setZero(count);
    const Eigen::Matrix<double, 8, 8> element = unit_element(system.poisson);
    for (std::size_t cell = 0; cell < system.size(); ++cell) {
      if (system.modulus[cell] == 0) continue;
      const auto global = [&](int local) {
        return unknown[cell + local / 2 % 2 + local / 4 * system.stride()] + local % 2;
      };
      for (int row = 0; row < 8; ++row) {
        const bool far_side = (row % 2 == 0 ? row / 2 % 2 : row / 4) == 1;
        force[global(row)] += far_side ? system.modulus[cell] : -system.modulus[cell];
        for (int column = 0; column < 8; ++column) {
          entries.emplace_back(global(row), global(column), system.modulus[cell] * element(row, column));
        }
      }
    }
    matrix.resize(count, count);
    matrix.setFromTriplets(entries.begin(), entries.end());
  }

  [[nodiscard]] detail::NodeVectors force_on_nodes() const {
    detail::NodeVectors values;
    for (const int axis : {0, 1}) {
      for (const int first : unknown) values[axis].push_back(first < 0 ? 0 : force[first + axis]);
    }
    return values;
  }

  [[nodiscard]] double relative_residual(const detail::NodeVectors& solution) const {
    Eigen::VectorXd packed(force.size());
    for (std::size_t node = 0; node < unknown.size(); ++node) {
      if (unknown[node] >= 0) packed.segment<2>(unknown[node]) << solution[0][node], solution[1][node];
    }
    return (matrix * packed - force).norm() / force.norm();
  }

 private:
  static Eigen::Matrix<double, 8, 8> unit_element(double poisson) {
    Eigen::Matrix3d hooke;
    hooke << 1, poisson, 0, poisson, 1, 0, 0, 0, (1 - poisson) / 2;
    Eigen::Matrix<double, 8, 8> element = Eigen::Matrix<double, 8, 8>::Zero();
    const double gauss = 0.5 / std::sqrt(3.0);
    for (const double x : {-gauss, gauss}) {
      for (const double y : {-gauss, gauss}) {
        Eigen::Matrix<double, 3, 8> strain = Eigen::Matrix<double, 3, 8>::Zero();
        for (int corner = 0; corner < 4; ++corner) {
          const double east = corner % 2 == 1 ? 1 : -1, north = corner >= 2 ? 1 : -1;
          strain(0, 2 * corner) = strain(2, 2 * corner + 1) = east * (0.5 + north * y);
          strain(1, 2 * corner + 1) = strain(2, 2 * corner) = north * (0.5 + east * x);
        }
        element += strain.transpose().lazyProduct(hooke).eval().lazyProduct(strain) / 4;
      }
    }
    return element;
  }
};

}  // namespace rugose::test
