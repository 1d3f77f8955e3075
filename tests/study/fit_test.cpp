#include <rugose/study/fit_report.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

/// y = size·gain·exp(−rate·t) + offset, in which size and gain cannot be told apart.
struct FadingSignal {
  double size = 1, gain = 1, rate = 0.1, offset = 0, unused = 1, step = 0, fragile_above = infinity;
  int count = 1;
  double now = 0;

  void describe(Parameters& list) {
    list.add("size", size, "um", positive, "");
    list.add("gain", gain, "", positive, "");
    list.add("rate", rate, "1/h", between(0, 100), "");
    list.add("offset", offset, "um", any_finite, "");
    list.add("unused", unused, "", positive, "");
    list.add("count", count, "", positive, "");
  }

  [[nodiscard]] double at(double time) const { return size * gain * std::exp(-rate * time) + offset; }
  [[nodiscard]] double time() const { return now; }
  [[nodiscard]] double time_step() const { return step; }
  void advance_to(double target) {
    if (rate > fragile_above) throw RunError("too fast");
    if (step > 0) CHECK(std::remainder(target, step) == 0);
    now = target;
  }
};

Measurements measure(const FadingSignal& signal) {
  const double value = signal.at(signal.now);
  return {{"level", value, "um"}, {"tiny", 1e-9 * signal.offset}, {"steps", std::round(value)}};
}

/// Unsorted times, each of them twice.
MeasuredSeries noisy_signal(const FadingSignal& truth, double noise, std::uint64_t seed = 1, std::size_t points = 20) {
  MeasuredSeries series{"level"};
  RandomStream random{seed, 0, 0, Purpose::noise};
  for (std::size_t point = 0; point < points; ++point) {
    series.times.push_back(static_cast<double>(point * 7 % (points / 2)));
    series.values.push_back(truth.at(series.times.back()) + noise * random.normal());
  }
  return series;
}

SeriesFit fit_signal(FadingSignal signal, const std::vector<std::string>& free, const std::vector<MeasuredSeries>& data,
                     const FitOptions& options = {}) {
  return fit_series(
      signal, [](const FadingSignal& trial) { return trial; }, free, data, options);
}

bool warns_of(const FitEstimate& fit, std::string_view words) {
  return detail::join(fit.warnings).find(words) != std::string::npos;
}

TEST_CASE("Student's factors are those of the closed forms") {
  CHECK(student_factor(1) == within(std::tan(0.475 * std::numbers::pi), 1e-12));
  CHECK(student_factor(2, 0.9) == within(0.9 * std::sqrt(2 / (1 - 0.81)), 1e-12));
  CHECK(student_factor(5) == within(2.5705818, 1e-7));
  CHECK(student_factor(30) == within(2.0422725, 1e-7));
  CHECK(student_factor(20'000) == within(1.959964, 1e-4));
}

TEST_CASE("a straight line gets the values and errors of linear regression") {
  const Eigen::VectorXd x = Eigen::VectorXd::LinSpaced(6, 0, 5), y{{1.1, 2.8, 5.3, 6.9, 9.2, 10.8}};
  const LeastSquaresFit fit = least_squares(
      {{"intercept", 0}, {"slope", 30, positive}},
      [&](const Eigen::VectorXd& line) -> Eigen::VectorXd { return y.array() - line[0] - line[1] * x.array(); });
  const double squares = 17.5, slope = (x.array() - 2.5).matrix().dot(y) / squares, intercept = y.mean() - 2.5 * slope;
  const double noise = (y.array() - intercept - slope * x.array()).matrix().norm() / 2;
  CHECK(fit.parameters[0].value == within(intercept, 1e-5));
  CHECK(fit.parameters[1].value == within(slope, 1e-5));
  CHECK(fit.parameters[0].standard_error == within(noise * std::sqrt(1.0 / 6 + 6.25 / squares), 1e-5));
  CHECK(fit.parameters[1].standard_error == within(noise / std::sqrt(squares), 1e-5));
  CHECK(fit.parameters[1].high == within(slope + 2.7764451 * noise / std::sqrt(squares), 1e-5));
  CHECK(fit.correlation(0, 1) == within(-2.5 / std::sqrt(x.squaredNorm() / 6), 1e-5));
  CHECK(fit.agreeing_starts == 8);
  CHECK(fit.warnings.empty());
}

TEST_CASE("95 % intervals cover the truth in 95 % of noisy samples") {
  const FadingSignal truth{.size = 5, .rate = 0.4, .offset = 1};
  const std::array values{truth.size, truth.rate, truth.offset};
  constexpr int samples = 600;
  std::array<double, 3> covered{};
  for (int seed = 0; seed < samples; ++seed) {
    const SeriesFit fit =
        fit_signal({}, {"size", "rate", "offset"}, {noisy_signal(truth, 0.1, seed)}, {.search = {.starts = 1}});
    for (std::size_t index = 0; index < 3; ++index) {
      covered[index] += fit.parameters[index].low < values[index] && values[index] < fit.parameters[index].high ? 1 : 0;
    }
  }
  for (const double count : covered) CHECK(std::abs(count / samples - 0.95) < 3 * std::sqrt(0.95 * 0.05 / samples));
}

TEST_CASE("several starts leave a local minimum, on any number of threads") {
  const Eigen::ArrayXd time = Eigen::ArrayXd::LinSpaced(40, 0, 6);
  const auto wave = [&](const Eigen::VectorXd& value) -> Eigen::VectorXd {
    return (value[0] * time).sin() - (3 * time).sin();
  };
  const auto frequency = [&](int starts) {
    return least_squares({{"frequency", 1, between(0, 10)}}, wave, {.starts = starts}).parameters[0].value;
  };
  CHECK(std::abs(frequency(1) - 3) > 1);
  CHECK(frequency(24) == within(3, 1e-6));
  CHECK(on_threads(1, [&] { return frequency(24); }) == on_threads(3, [&] { return frequency(24); }));
}

TEST_CASE("a fit says what the data cannot tell") {
  const MeasuredSeries data = noisy_signal({.size = 5, .rate = 0.4}, 0.05);
  const SeriesFit plain = fit_signal({}, {"size", "rate"}, {data});
  CHECK(plain.warnings.empty());

  const SeriesFit product = fit_signal({}, {"size", "gain", "rate", "unused"}, {data});
  CHECK(warns_of(product, "cannot tell apart size, gain:"));
  CHECK(warns_of(product, "unused"));
  CHECK(std::isinf(product.parameters[0].standard_error));
  CHECK(std::isinf(product.parameters[3].standard_error));
  CHECK(product.parameters[2].standard_error ==
        within(plain.parameters[1].standard_error * std::sqrt(18.0 / 16), 1e-3));

  const MeasuredSeries early = noisy_signal({.size = 5, .rate = 0.02, .offset = 1}, 0.001);
  CHECK(warns_of(fit_signal({}, {"size", "rate", "offset"}, {early}), "hardly tell apart size and offset"));
  CHECK(warns_of(fit_signal({}, {"size", "rate"}, {data}, {.search = {.iterations = 1}}), "still improving"));
}

TEST_CASE("bounds hold, and a value that is merely small is not taken for one on its bound") {
  const MeasuredSeries data = noisy_signal({.size = 5, .rate = 0.4}, 0.05);
  const SeriesFit bounded = fit_signal({}, {"size", "rate"}, {data}, {.bounds = {{"rate", between(0.2, 0.3)}}});
  CHECK(bounded.parameters[1].value <= 0.3);
  CHECK(bounded.parameters[1].value == within(0.3, 1e-5));
  CHECK(warns_of(bounded, "rate ran to its bound, 0.3"));
  const SeriesFit far = fit_signal({.size = 5e6, .rate = 0.4}, {"size"}, {data});
  CHECK(far.parameters[0].value == within(5, 0.02));
  CHECK(far.warnings.empty());
  CHECK(fit_signal({.rate = 0}, {"size", "rate"}, {data}).parameters[1].value == within(0.4, 0.05));
}

TEST_CASE("a fit steps around values at which the model fails") {
  const MeasuredSeries data = noisy_signal({.size = 5, .rate = 0.4}, 0);
  const SeriesFit fit = fit_signal({.fragile_above = 0.41}, {"size", "rate"}, {data});
  CHECK(fit.parameters[1].value == within(0.4, 1e-6));
  CHECK(fit.failed_starts > 0);
  check_error<RunError>([&] { fit_signal({.fragile_above = 0}, {"size"}, {data}); },
                        "every start of the fit: too fast");
}

TEST_CASE("residuals that are missing, in part or whole, count as a failure of the model") {
  const auto shrinking = [](const Eigen::VectorXd& value) -> Eigen::VectorXd {
    return Eigen::VectorXd::Constant(value[0] > 2 ? 1 : 40, value[0] - 1);
  };
  CHECK(least_squares({{"size", 2}}, shrinking, {.starts = 1}).parameters[0].value == within(1, 1e-6));
  check_error<RunError>([] { fit_signal({}, {"size"}, {}); }, "there are no residuals");
}

TEST_CASE("later data test the forecast and do not move the fit") {
  MeasuredSeries data = noisy_signal({.size = 5, .rate = 0.4}, 0);
  for (std::size_t point = 0; point < data.times.size(); ++point)
    data.values[point] += data.times[point] > 6 ? 0.25 : 0;
  const SeriesFit fit = fit_signal({}, {"size", "rate"}, {data}, {.until = 6});
  CHECK(fit.rmse[0] < 1e-7);
  CHECK(fit.forecast_rmse[0] == within(0.25, 1e-6));
  CHECK(fit.residuals.size() == 14);
  CHECK(residuals_csv({data}, fit, 6).find(",false\n") != std::string::npos);
}

TEST_CASE("logarithms, series of unlike size and whole numbers") {
  const MeasuredSeries pair{"level", {0, 0}, {1, 100}};
  CHECK(fit_signal({}, {"size"}, {pair}).parameters[0].value == within(50.5, 1e-4));
  CHECK(fit_signal({}, {"size"}, {pair}, {.logarithmic = true}).parameters[0].value == within(10, 1e-4));
  const SeriesFit both = fit_signal({}, {"size", "offset"}, {{"level", {0, 0}, {7, 7}}, {"tiny", {1}, {2e-9}}});
  CHECK(both.parameters[0].value == within(5, 1e-6));
  MeasuredSeries counts = noisy_signal({.size = 50}, 0);
  counts.quantity = "steps";
  CHECK(fit_signal({.size = 20}, {"size"}, {counts}, {.search = {.starts = 1}}).parameters[0].value ==
        within(50, 0.02));
}

TEST_CASE("scales weigh series that disagree") {
  // The level asks for an offset of 1, and tiny for one of 3; the fit is their mean, weighted by 1/scale².
  const std::vector<MeasuredSeries> data{{"level", {0}, {2}}, {"tiny", {0}, {3e-9}}};
  const auto offset = [&](std::map<std::string, double> scales) {
    return fit_signal({}, {"offset"}, data, {.scales = std::move(scales)}).parameters[0].value;
  };
  CHECK(offset({{"level", 1}, {"tiny", 1e-9}}) == within(2, 1e-6));
  CHECK(offset({{"level", 1}, {"tiny", 3e-9}}) == within(1.2, 1e-6));
  CHECK(offset({}) == within((1.0 / 4 + 3.0 / 9) / (1.0 / 4 + 1.0 / 9), 1e-6));
  check_error([&] { offset({{"level", 1}}); }, "tiny needs a scale too");
  check_error([&] { offset({{"level", 1}, {"tiny", 0}}); }, "the scale of tiny is 0");
  check_error([&] { offset({{"depth", 1}}); }, "depth has a scale");
}

TEST_CASE("a blank is fitted with its error, or held") {
  const MeasuredSeries data = noisy_signal({.size = 5, .rate = 0.4, .offset = 0.7}, 0.02);
  // The model's own offset is the same constant, so it must get the same value and error.
  const FittedValue offset = fit_signal({}, {"size", "rate", "offset"}, {data}).parameters[2];
  const SeriesFit fit = fit_signal({}, {"size", "rate"}, {data}, {.blanks = {{"level", {}}}});
  CHECK(fit.parameters[2].key == "blank.level");
  CHECK(fit.parameters[2].unit == "um");
  CHECK(fit.blanks[0] == within(offset.value, 1e-5));
  CHECK(fit.parameters[2].standard_error == within(offset.standard_error, 1e-3));
  CHECK(fit.rmse[0] < 0.03);

  const SeriesFit held = fit_signal({}, {"size", "rate"}, {data}, {.blanks = {{"level", {0.7, false}}}});
  CHECK(held.parameters.size() == 2);
  CHECK(held.parameters[1].value == within(0.4, 0.02));
  const FitOptions bounded{.bounds = {{"blank.level", between(0, 0.5)}}, .blanks = {{"level", {}}}};
  CHECK(fit_signal({}, {"size", "rate"}, {data}, bounded).blanks[0] == within(0.5, 1e-4));
  check_error([&] { fit_signal({}, {"size"}, {data}, {.blanks = {{"tiny", {}}}}); }, "tiny has a blank");
}

/// A signal whose size is off by a share that its seed draws.
struct SeededSignal {
  FadingSignal signal;
  double chance = 0;
  std::uint64_t seed = 1;

  void describe(Parameters& list) {
    list.include(signal);
    list.add("seed", seed, "", any_finite, "");
  }

  [[nodiscard]] FadingSignal build() const {
    FadingSignal drawn = signal;
    drawn.size *= 1 + chance * RandomStream{seed, 0, 0, Purpose::noise}.normal();
    return drawn;
  }
};

TEST_CASE("a random model gets no errors, and one that ignores its seed keeps them") {
  const auto fit_to_other_seed = [](double chance) {
    const MeasuredSeries data = noisy_signal(SeededSignal{{.size = 5}, chance, 99}.build(), 0.001);
    SeededSignal params{{}, chance};
    SeriesFit fit = fit_series(params, [](const SeededSignal& trial) { return trial.build(); }, {"size"}, {data});
    CHECK(params.seed == 1);
    return fit;
  };
  const SeriesFit random = fit_to_other_seed(0.1), plain = fit_to_other_seed(0);
  // The residuals are tiny, so least squares alone would call this wrong value precise.
  CHECK(std::abs(random.parameters[0].value - 5) > 20 * plain.parameters[0].standard_error);
  CHECK(random.random);
  CHECK(std::isinf(random.parameters[0].standard_error));
  CHECK((random.parameters[0].low < 5 && 5 < random.parameters[0].high));
  CHECK(random.scatter[0] > 0.1);
  CHECK(warns_of(random, "the model is random"));
  CHECK(!plain.random);
  CHECK(plain.scatter[0] == 0);
  CHECK(plain.parameters[0].standard_error < 0.001);
}

TEST_CASE("a model with fixed steps is read between them, and no step is split") {
  const FadingSignal exact{.rate = 1, .step = 0.5};
  FadingSignal model = exact;
  const std::vector<double> values = predict(model, {{"level", {2.125, 0, 1, 2.25}}})[0];
  CHECK(values[0] == within(0.75 * exact.at(2) + 0.25 * exact.at(2.5), 1e-14));
  CHECK(values[1] == 1);
  CHECK(values[2] == within(exact.at(1), 1e-14));
  CHECK(values[3] == within(0.5 * (exact.at(2) + exact.at(2.5)), 1e-14));
}

TEST_CASE("a fit refuses bad input") {
  const MeasuredSeries data{"level", {0, 1, 2}, {3, 2, 0}};
  check_error([&] { fit_signal({}, {"speed"}, {data}); }, "can be free are size, gain, rate, offset, unused");
  check_error([&] { fit_signal({}, {"count"}, {data}); }, "not a real number");
  check_error([&] { fit_signal({}, {"size", "size"}, {data}); }, "twice");
  check_error([&] { fit_signal({}, {"size", "rate", "offset"}, {data}); }, "has 3 for 3");
  check_error([&] { fit_signal({}, {"size"}, {{"depth", {1, 2}, {1, 2}}}); }, "the columns are level");
  check_error([&] { fit_signal({}, {"size"}, {{"level", {-1, 2}, {1, 2}}}); }, "starts at 0");
  check_error([&] { fit_signal({}, {"size"}, {data}, {.logarithmic = true}); }, "positive");
  check_error([&] { fit_signal({}, {"size"}, {data}, {.until = -1}); }, "no data");
  check_error([&] { fit_signal({}, {"size"}, {data}, {.bounds = {{"rate", between(0, 1)}}}); }, "is not free");
  check_error([&] { fit_signal({}, {"size"}, {data}, {.bounds = {{"size", between(2, 1)}}}); }, "no room");
}

}  // namespace
}  // namespace rugose::test
