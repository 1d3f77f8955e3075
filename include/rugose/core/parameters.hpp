// Parameter descriptions. A struct gives its defaults as member initialisers and lists each member
// once in `describe`. Validation, scenario files, help and the reference page all read that list.
//
//   struct Decay {
//     double rate = 0.1;
//     void describe(Parameters& list) { list.add("rate", rate, "1/h", positive, "Decay rate"); }
//   };
//
// Units are built from um, h, Pa, mM and g; "" is a pure number.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <rugose/core/detail/scoped_value.hpp>
#include <rugose/core/detail/takes_copy.hpp>
#include <rugose/core/error.hpp>
#include <string>
#include <variant>
#include <vector>

namespace rugose {

/// No limit, in a range or as a value.
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// The allowed values from `low` to `high`. `includes_low` and `includes_high` close its ends. NaN is never inside;
/// infinity only at a closed end.
struct Range {
  double low = -infinity;
  double high = infinity;
  bool includes_low = false;
  bool includes_high = false;

  /// Whether the value is allowed.
  [[nodiscard]] constexpr bool contains(double value) const {
    return (includes_low ? value >= low : value > low) && (includes_high ? value <= high : value < high);
  }

  /// In words, for messages: "at least 0 and at most 1".
  [[nodiscard]] std::string text() const {
    if (std::isinf(low) && std::isinf(high)) return "a finite number";
    std::string lower = detail::text(includes_low ? "at least " : "above ", low);
    std::string upper = detail::text(includes_high ? "at most " : "below ", high);
    if (std::isinf(high)) return includes_high ? lower + ", or inf" : "finite and " + lower;
    return std::isinf(low) ? "finite and " + upper : lower + " and " + upper;
  }
};

/// Both ends are allowed.
constexpr Range between(double low, double high) { return {low, high, true, true}; }
/// Finite, and no less than `low`.
constexpr Range at_least(double low) { return {low, infinity, true, false}; }
inline constexpr Range any_finite{};                                    ///< Any number but NaN and infinity.
inline constexpr Range positive{0, infinity, false, false};             ///< Finite and above 0.
inline constexpr Range positive_or_infinite{0, infinity, false, true};  ///< Above 0; infinity often means "never".
inline constexpr Range non_negative = at_least(0);                      ///< Finite and at least 0.
inline constexpr Range fraction = between(0, 1);                        ///< From 0 to 1, both included.

namespace detail {

/// Throws an InputError unless `range` holds `value`. The parts of `name` are joined only then.
template <class... Parts>
void require_in(Range range, double value, std::string_view unit, const Parts&... name) {
  if (range.contains(value)) return;
  throw InputError(text(name..., " is ", value, unit.empty() ? "" : " ", unit, ", but must be ", range.text()));
}

}  // namespace detail

/// Where a default comes from. A setting is a choice of method or set-up, not a fact of nature.
enum class Origin { assumed, paper, measured, fitted, setting };

/// The word for it in the parameter reference.
inline std::string_view name_of(Origin origin) {
  constexpr std::array names{"assumed", "paper", "measured", "fitted", "setting"};
  return names.at(static_cast<std::size_t>(origin));
}

/// One described value. It points into the struct that described it.
struct Parameter {
  /// An enumeration, seen through the names of its values.
  struct Choice {
    std::vector<std::string> names;        ///< In the order of the values.
    std::function<std::size_t()> get;      ///< The index of the present value.
    std::function<void(std::size_t)> set;  ///< Sets the value by its index.
  };
  /// The types that a parameter may have.
  using Target = std::variant<double*, int*, std::uint64_t*, bool*, std::string*, std::vector<double>*, Choice>;

  std::string key;                        ///< With its sections: "deb.conductance".
  Target target;                          ///< Where the value is.
  std::string unit;                       ///< Of the stored value; empty for a pure number.
  Range range;                            ///< For a list, that of each number.
  std::string meaning;                    ///< A phrase for help texts.
  Origin origin = Origin::assumed;        ///< Of the default.
  std::string unmet;                      ///< Empty while the value has an effect; else the condition that it needs.
  std::vector<std::string> aliases = {};  ///< Former keys, which are still accepted.

  /// Whether the value has an effect, as the other values stand.
  [[nodiscard]] bool active() const { return unmet.empty(); }

  /// Whether `name` is the key or one of its aliases.
  [[nodiscard]] bool answers_to(std::string_view name) const {
    return key == name || std::ranges::find(aliases, name) != aliases.end();
  }

  /// Throws an InputError if the current value is not allowed.
  void check() const {
    if (const auto* number = std::get_if<double*>(&target)) check(**number);
    if (const auto* count = std::get_if<int*>(&target)) check(**count);
    if (const auto* numbers = std::get_if<std::vector<double>*>(&target)) {
      for (const double value : **numbers) check(value);
    }
    if (const auto* choice = std::get_if<Choice>(&target); choice && choice->get() >= choice->names.size()) {
      throw InputError(detail::text(key, " must be one of ", detail::join(choice->names)));
    }
  }

  void check(double value) const { detail::require_in(range, value, unit, key); }
};

/// The list that `describe` fills. Two values under one key are an InputError.
class Parameters {
 public:
  /// A double, an int, a 64-bit seed or a vector of doubles.
  template <class Number>
  [[gnu::noinline]] void add(std::string_view name, Number& value, std::string_view unit, Range range,
                             std::string_view meaning, Origin origin = Origin::assumed) {
    if (Parameter* entry = enter(name, &value, unit, range, meaning, origin)) entry->target = Parameter::Target{&value};
  }

  /// A value that is true or false.
  void flag(std::string_view name, bool& value, std::string_view meaning) {
    add(name, value, "", any_finite, meaning, Origin::setting);
  }

  /// A string, such as the name of a file.
  void text(std::string_view name, std::string& value, std::string_view meaning) {
    add(name, value, "", any_finite, meaning, Origin::setting);
  }

  /// An enumeration whose values count up from zero in the order of `names`.
  template <class Enum>
  void choice(std::string_view name, Enum& value, std::vector<std::string> names, std::string_view meaning) {
    Parameter::Choice target{std::move(names), [&value] { return static_cast<std::size_t>(value); },
                             [&value](std::size_t index) { value = static_cast<Enum>(index); }};
    enter_choice(name, &value, std::move(target), meaning);
  }

  /// Keeps `old_name` working after a key has become `name`, which must be listed already. Both are taken within the
  /// current section. Input may use either; what the library writes has `name`.
  [[gnu::noinline]] void alias(std::string_view old_name, std::string_view name) {
    const std::string old_key = key(old_name), new_key = key(name);
    const auto entry = std::ranges::find(entries_, new_key, &Parameter::key);
    const Parameter* namesake = find(old_key);
    if (entry != entries_.end() && namesake == nullptr) return entry->aliases.push_back(old_key);
    if (skips_listed_) return;
    if (entry == entries_.end()) {
      throw InputError("the alias " + old_key + " stands for " + new_key + ", which must be listed before it");
    }
    if (namesake != &*entry) throw InputError("the alias " + old_key + " is already the key of another parameter");
  }

  /// Lists a part's parameters. A part without `describe` has none.
  template <class Part>
  void include(Part& part) {
    constexpr bool fills_a_copy = requires { requires detail::takes_copy<Parameters>(&Part::describe); };
    static_assert(!fills_a_copy, "describe must take its list by reference: void describe(Parameters& list)");
    if constexpr (requires { part.describe(*this); }) part.describe(*this);
  }

  /// As `include`, but leaves out each value, and each key, that is listed already.
  template <class Part>
  void include_unlisted(Part& part) {
    const detail::ScopedValue skipping{skips_listed_, true};
    include(part);
  }

  /// Lists a part's parameters as `name.key`.
  template <class Part>
  void group(std::string_view name, Part& part) {
    section(name, [&] { include(part); });
  }

  /// What `body` lists is keyed `name.key`.
  template <class Body>
  void section(std::string_view name, Body body) {
    const detail::ScopedValue inner{prefix_, detail::text(prefix_, name, '.')};
    body();
  }

  /// What `body` lists has an effect only if `holds`. `condition` says so: "growth.law is haldane".
  template <class Body>
  void when(bool holds, std::string_view condition, Body body) {
    const bool first_unmet = !holds && unmet_.empty();
    const detail::ScopedValue inner{unmet_, first_unmet ? std::string{condition} : unmet_};
    body();
  }

  /// What `body` lists in "mM" is in `unit` instead.
  template <class Body>
  void with_concentrations_in(std::string_view unit, Body body) {
    const detail::ScopedValue inner{concentration_unit_, unit};
    body();
  }

  /// What `body` lists of the object `part` gets no key.
  template <class Part, class Body>
  void without(const Part& part, Body body) {
    const detail::ScopedValue inner{left_out_, std::pair<const void*, const void*>{&part, &part + 1}};
    body();
  }

  /// Says that a key which has been listed without effect will gain one, as through a timed event.
  void give_effect(std::string_view name) {
    for (Parameter& entry : entries_) {
      if (entry.key == key(name)) entry.unmet.clear();
    }
  }

  /// Says how to come by keys that are not listed, for the message about an unknown one.
  void advise(std::string_view advice) { advice_ = advice; }
  /// What `advise` was last told.
  [[nodiscard]] const std::string& advice() const { return advice_; }

  /// A constraint between parameters, checked after each one's own range.
  void require(bool holds, std::string_view message) {
    if (!holds && unmet_.empty() && broken_.empty()) broken_ = message;
  }

  /// The key that `name` would get here, for use in messages.
  [[nodiscard]] std::string key(std::string_view name) const { return detail::text(prefix_, name); }

  /// In the order in which they were listed.
  [[nodiscard]] const std::vector<Parameter>& entries() const { return entries_; }

  /// The parameter with this key or alias, or null.
  [[nodiscard]] const Parameter* find(std::string_view key) const {
    for (const Parameter& entry : entries_) {
      if (entry.answers_to(key)) return &entry;
    }
    return nullptr;
  }

  /// Throws an InputError for the first value with an effect that is out of range, or else the first broken constraint.
  void check() const {
    for (const Parameter& entry : entries_) {
      if (entry.active()) entry.check();
    }
    if (!broken_.empty()) throw InputError(broken_);
  }

 private:
  // These are out of line, or each of a model's hundred parameters would be compiled at length.
  // Returns the new entry, or null if the value at `address` needs none.
  [[gnu::noinline]] Parameter* enter(std::string_view name, const void* address, std::string_view unit, Range range,
                                     std::string_view meaning, Origin origin) {
    if (!std::less{}(address, left_out_.first) && std::less{}(address, left_out_.second)) return nullptr;
    if (unit == "mM") unit = concentration_unit_;
    std::string full_key = key(name);
    const Parameter* namesake = find(full_key);
    if (skips_listed_ && (namesake != nullptr || std::ranges::count(addresses_, address) > 0)) return nullptr;
    if (namesake != nullptr && addresses_[static_cast<std::size_t>(namesake - entries_.data())] != address) {
      throw InputError("two parameters have the key " + full_key + "; each value and each solute needs its own name");
    }
    addresses_.push_back(address);
    entries_.push_back({std::move(full_key), {}, std::string{unit}, range, std::string{meaning}, origin, unmet_});
    return &entries_.back();
  }

  [[gnu::noinline]] void enter_choice(std::string_view name, const void* address, Parameter::Choice&& target,
                                      std::string_view meaning) {
    if (Parameter* entry = enter(name, address, "", any_finite, meaning, Origin::setting))
      entry->target = std::move(target);
  }

  std::vector<Parameter> entries_;
  std::vector<const void*> addresses_;  ///< Of each entry's value.
  bool skips_listed_ = false;
  std::pair<const void*, const void*> left_out_ = {};
  std::string_view concentration_unit_ = "mM";
  std::string advice_;
  std::string prefix_;
  std::string unmet_;
  std::string broken_;
};

/// The list points into `params`, and its conditions reflect the values at the time of the call.
template <class Params>
Parameters parameters_of(Params& params) {
  Parameters list;
  list.include(params);
  return list;
}

/// Returns `params`, or throws an InputError that names the first value that is not allowed.
template <class Params>
Params validated(Params params) {
  parameters_of(params).check();
  return params;
}

}  // namespace rugose
