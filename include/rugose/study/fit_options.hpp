// What a fit of measured series is given, and what it returns. fit.hpp has the fit.
#pragma once

#include <map>
#include <rugose/study/least_squares.hpp>

namespace rugose {

/// Measurements of one column of `measure(model)`, in its unit. Times may repeat, and come in any order.
struct MeasuredSeries {
  std::string quantity;                         ///< The name of the column.
  std::vector<double> times = {}, values = {};  ///< One value for each time.
};

/// A constant that the instrument adds to a quantity, such as the optical density of the medium.
struct Blank {
  double value = 0;  ///< In the quantity's unit.
  bool free = true;  ///< If so, it starts there and is fitted, under the key "blank.QUANTITY".
};

/// How `fit_series` weighs the data and searches.
struct FitOptions {
  FitSearch search = {};                     ///< The starts and the iterations.
  std::map<std::string, Range> bounds = {};  ///< Narrower than the keys' own ranges.
  double until = infinity;                   ///< Later data are left out of the fit, to test its forecast.
  bool logarithmic = false;                  ///< For errors in proportion to the value.
  /// What the residuals of each quantity are divided by, such as its error of measurement: in its unit or, in a
  /// logarithmic fit, as a share of the value. Give every quantity one, or none.
  std::map<std::string, double> scales = {};
  std::map<std::string, Blank> blanks = {};  ///< By quantity.
};

/// The result of `fit_series`.
struct SeriesFit : LeastSquaresFit {
  std::vector<std::vector<double>> predicted;  ///< For each series, at each of its times, with its blank.
  std::vector<double> rmse;                    ///< For each series, in its unit, over the data that were fitted.
  std::vector<double> forecast_rmse;           ///< The same over the later data; NaN if there are none.
  std::vector<double> blanks = {};             ///< For each series; 0 if it has none.
  std::vector<double> scatter = {};  ///< For each series, the deviation of the model from one seed to another.
  bool random = false;               ///< The seed changes the residuals, so the fit gives no errors or correlations.
};

}  // namespace rugose
