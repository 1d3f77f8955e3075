// What the seed of a random model does to its fit.
#pragma once

#include <rugose/study/detail/fit_residuals.hpp>

namespace rugose::detail {

/// Moves every seed on. Returns whether there is one.
inline bool change_seeds(const Parameters& list) {
  bool found = false;
  for (const Parameter& entry : list.entries()) {
    const auto* seed = std::get_if<std::uint64_t*>(&entry.target);
    if (seed == nullptr || !entry.active()) continue;
    ++**seed;
    found = true;
  }
  return found;
}

/// Compares the fit with runs at other seeds, which `rerun` gives in turn. The errors of least squares know nothing of
/// that scatter, and rest on slopes that it makes rough, so they are withheld if it matters.
template <class Rerun>
void weigh_scatter(SeriesFit& fit, const std::vector<MeasuredSeries>& data, double until, const Rerun& rerun) {
  constexpr int most_seeds = 6;
  std::vector<double> squares(data.size());
  int seeds = 0;
  // Two other seeds that change nothing show a model without chance.
  for (; seeds < most_seeds && (seeds < 2 || std::ranges::max(squares) > 0); ++seeds) {
    const std::vector<std::vector<double>> other = rerun();
    for (std::size_t series = 0; series < data.size(); ++series) {
      const MeasuredSeries own{"", data[series].times, fit.predicted[series]};
      squares[series] += std::pow(rmse_between(own, other[series], -infinity, until), 2);
    }
  }
  for (std::size_t series = 0; series < data.size(); ++series) {
    // The difference of two runs has twice the variance of one.
    const double scatter = fit.scatter[series] = std::sqrt(squares[series] / (2 * seeds));
    const double size = rmse_between(data[series], std::vector<double>(data[series].times.size()), -infinity, until);
    if (scatter <= std::max(1e-3 * fit.rmse[series], 1e-7 * size)) continue;
    fit.random = true;
    fit.warnings.push_back(
        text("the model is random: from seed to seed its ", data[series].quantity, " scatters by ", scatter,
             ", beside an RMSE of ", fit.rmse[series],
             ", so the fit gives no errors; repeat it with other seeds to see how far its values move"));
  }
}

inline void withhold_errors(FitEstimate& estimate, const std::vector<FitUnknown>& unknowns) {
  for (std::size_t index = 0; index < unknowns.size(); ++index) {
    FittedValue& fitted = estimate.parameters[index];
    fitted.standard_error = infinity;
    fitted.low = unknowns[index].range.low;
    fitted.high = unknowns[index].range.high;
  }
  estimate.correlation.setConstant(not_a_number);
}

}  // namespace rugose::detail
