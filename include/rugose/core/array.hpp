// Dense arrays, indexed (z, y, x) or (y, x) with x running fastest.
#pragma once

#if __has_include(<xtensor/containers/xtensor.hpp>)
#include <xtensor/containers/xtensor.hpp>
#else
#include <xtensor/xtensor.hpp>
#endif

namespace rugose {

/// A list of values.
template <class Value = double>
using Array1 = xt::xtensor<Value, 1>;
/// A map, indexed (y, x).
template <class Value = double>
using Array2 = xt::xtensor<Value, 2>;
/// A volume, indexed (z, y, x).
template <class Value = double>
using Array3 = xt::xtensor<Value, 3>;

/// A map with one value everywhere.
template <class Value>
Array2<Value> filled(std::size_t rows, std::size_t columns, Value value) {
  return Array2<Value>(typename Array2<Value>::shape_type{rows, columns}, value);
}

/// A volume with one value everywhere.
template <class Value>
Array3<Value> filled(std::size_t layers, std::size_t rows, std::size_t columns, Value value) {
  return Array3<Value>(typename Array3<Value>::shape_type{layers, rows, columns}, value);
}

}  // namespace rugose
