// The weights and residuals of measured series.
#pragma once

#include <rugose/study/fit_options.hpp>

namespace rugose::detail {

inline void check_scales(const std::vector<MeasuredSeries>& data, const std::map<std::string, double>& scales) {
  for (const auto& [quantity, scale] : scales) {
    if (std::ranges::count(data, quantity, &MeasuredSeries::quantity) == 0) {
      throw InputError(quantity + " has a scale, but is not among the quantities that are fitted");
    }
    require_in(positive, scale, "", "the scale of ", quantity);
  }
  for (const MeasuredSeries& series : data) {
    if (scales.empty() || scales.contains(series.quantity)) continue;
    throw InputError(series.quantity + " needs a scale too; scales weigh the quantities against one another");
  }
}

/// The weight of each series. Checks the data on the way.
inline std::vector<double> series_weights(const std::vector<MeasuredSeries>& data, const FitOptions& options) {
  check_scales(data, options.scales);
  std::vector<double> weights;
  for (const MeasuredSeries& series : data) {
    if (series.times.size() != series.values.size())
      throw InputError(series.quantity + " needs one value for each time");
    double squares = 0, count = 0;
    for (std::size_t point = 0; point < series.times.size(); ++point) {
      const double value = series.values[point];
      if (!std::isfinite(value) || (options.logarithmic && value <= 0)) {
        throw InputError(text(series.quantity, " is ", value, " at t = ", series.times[point], ", but must be finite",
                              options.logarithmic ? " and, for a logarithmic fit, positive" : ""));
      }
      if (series.times[point] > options.until) continue;
      squares += value * value;
      ++count;
    }
    if (count == 0) throw InputError(text("there are no data of ", series.quantity, " up to t = ", options.until));
    if (options.scales.empty()) {
      weights.push_back(data.size() == 1 || options.logarithmic || squares == 0 ? 1 : std::sqrt(count / squares));
    } else {
      weights.push_back(1 / options.scales.at(series.quantity));
    }
  }
  return weights;
}

inline Eigen::VectorXd series_residuals(const std::vector<MeasuredSeries>& data,
                                        const std::vector<std::vector<double>>& predicted,
                                        const std::vector<double>& weights, const FitOptions& options) {
  std::vector<double> residuals;
  for (std::size_t series = 0; series < data.size(); ++series) {
    for (std::size_t point = 0; point < data[series].times.size(); ++point) {
      if (data[series].times[point] > options.until) continue;
      const double measured = data[series].values[point], model = predicted[series][point];
      residuals.push_back(weights[series] * (options.logarithmic ? std::log(measured / model) : measured - model));
    }
  }
  return Eigen::Map<Eigen::VectorXd>(residuals.data(), static_cast<Eigen::Index>(residuals.size()));
}

/// The root mean square error over the times in (after, until].
inline double rmse_between(const MeasuredSeries& series, const std::vector<double>& predicted, double after,
                           double until) {
  double squares = 0, count = 0;
  for (std::size_t point = 0; point < predicted.size(); ++point) {
    if (series.times[point] <= after || series.times[point] > until) continue;
    squares += std::pow(series.values[point] - predicted[point], 2);
    ++count;
  }
  return count == 0 ? not_a_number : std::sqrt(squares / count);
}

}  // namespace rugose::detail
