// The unknowns of a fit: described keys, and the blanks of its series.
#pragma once

#include <rugose/study/fit_options.hpp>

namespace rugose::detail {

inline bool is_schedule_key(std::string_view key) { return key == "time.end" || key == "output.every"; }

inline std::vector<std::string> fittable_keys(const Parameters& list) {
  std::vector<std::string> keys;
  for (const Parameter& entry : list.entries()) {
    if (is_schedule_key(entry.key)) continue;
    if (entry.active() && std::holds_alternative<double*>(entry.target)) keys.push_back(entry.key);
  }
  return keys;
}

inline std::vector<FitUnknown> unknowns_of(const Parameters& list, const std::vector<std::string>& keys,
                                           const std::map<std::string, Range>& bounds) {
  std::vector<FitUnknown> unknowns;
  for (const std::string& key : keys) {
    const Parameter* entry = list.find(key);
    const auto refuse = [&](const std::string& reason) {
      return InputError(
          text("cannot fit ", key, ": ", reason, "; the keys that can be free are ", join(fittable_keys(list))));
    };
    if (entry == nullptr) throw refuse("there is no such key");
    if (is_schedule_key(key)) throw refuse("the data set the times");
    if (!entry->active()) throw refuse("it has no effect unless " + entry->unmet);
    if (!std::holds_alternative<double*>(entry->target)) throw refuse("it is not a real number");
    const auto names_entry = [&](const std::string& other) { return entry->answers_to(other); };
    const auto bounds_entry = [&](const auto& bound) { return entry->answers_to(bound.first); };
    if (std::ranges::count_if(keys, names_entry) > 1) throw InputError(key + " is named twice among the free keys");
    if (std::ranges::count_if(bounds, bounds_entry) > 1) throw InputError(entry->key + " has bounds under two keys");
    FitUnknown unknown{key, *std::get<double*>(entry->target), entry->range, entry->unit};
    if (const auto bound = std::ranges::find_if(bounds, bounds_entry); bound != bounds.end()) {
      unknown.range =
          between(std::max(bound->second.low, entry->range.low), std::min(bound->second.high, entry->range.high));
      if (!(unknown.range.low < unknown.range.high)) {
        throw InputError(text("the bounds of ", key, " leave it no room; it must be ", entry->range.text()));
      }
      unknown.start = std::clamp(unknown.start, unknown.range.low, unknown.range.high);
    }
    unknowns.push_back(unknown);
  }
  for (const auto& bound : bounds) {
    const auto is_bounded = [&](const std::string& key) { return list.find(key)->answers_to(bound.first); };
    if (std::ranges::any_of(keys, is_bounded)) continue;
    throw InputError(text(bound.first, " has bounds but is not free; the free keys are ", join(keys)));
  }
  return unknowns;
}

/// The free keys, and then the free blanks in the order of their quantities' names.
inline std::vector<FitUnknown> all_unknowns(const Parameters& list, const std::vector<std::string>& keys,
                                            const std::vector<MeasuredSeries>& data, const FitOptions& options) {
  std::map<std::string, Range> bounds = options.bounds;
  std::vector<FitUnknown> blanks;
  for (const auto& [quantity, blank] : options.blanks) {
    const auto series = std::ranges::find(data, quantity, &MeasuredSeries::quantity);
    if (series == data.end())
      throw InputError(quantity + " has a blank, but is not among the quantities that are fitted");
    require_in(any_finite, blank.value, "", "the blank of ", quantity);
    if (!blank.free) continue;
    // A blank is about as large as the smallest reading.
    double smallest = infinity, largest = 0;
    for (const double value : series->values) {
      smallest = std::min(smallest, std::abs(value));
      largest = std::max(largest, std::abs(value));
    }
    FitUnknown unknown{"blank." + quantity, blank.value, any_finite, "", std::max(smallest, 1e-3 * largest)};
    if (const auto bound = bounds.extract(unknown.key)) unknown.range = bound.mapped();
    unknown.start = std::min(std::max(unknown.start, unknown.range.low), unknown.range.high);
    blanks.push_back(unknown);
  }
  std::vector<FitUnknown> unknowns = unknowns_of(list, keys, bounds);
  unknowns.insert(unknowns.end(), blanks.begin(), blanks.end());
  return unknowns;
}

/// The blank of each series, given the values of `all_unknowns`, of which `keys` come before the blanks.
inline std::vector<double> blanks_at(const Eigen::VectorXd& values, std::size_t keys,
                                     const std::vector<MeasuredSeries>& data, const FitOptions& options) {
  std::vector<double> blanks(data.size());
  auto next = static_cast<Eigen::Index>(keys);
  for (const auto& [quantity, blank] : options.blanks) {
    const double value = blank.free ? values[next++] : blank.value;
    for (std::size_t series = 0; series < data.size(); ++series) {
      if (data[series].quantity == quantity) blanks[series] = value;
    }
  }
  return blanks;
}

}  // namespace rugose::detail
