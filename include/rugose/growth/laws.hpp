// Growth laws: the share f of its greatest rate at which a cell feeds at the concentration c, in mM.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// Callable as `law(c)` or `law(c, biomass)`, where biomass is the local solid fraction. The result
/// must be non-negative and continuous, and zero at c = 0. No derivative is needed.
template <class Law>
concept GrowthLaw =
    std::is_invocable_r_v<double, const Law&, double> || std::is_invocable_r_v<double, const Law&, double, double>;

/// Calls a law in whichever form it has.
template <GrowthLaw Law>
double response(const Law& law, double concentration, double biomass) {
  if constexpr (std::is_invocable_v<const Law&, double, double>) {
    return law(concentration, biomass);
  } else {
    return law(concentration);
  }
}

namespace detail {

// Below this the solute solver's difference quotient could not resolve a law's slope.
inline constexpr Range saturation_range = at_least(1e-9);

inline void describe_half_saturation(Parameters& list, double& value) {
  list.add("half_saturation", value, "mM", saturation_range, "Concentration K at which uptake saturates");
}

inline void describe_inhibition(Parameters& list, double& value) {
  list.add("inhibition", value, "mM", positive, "Concentration K_i at which the nutrient inhibits");
}

}  // namespace detail

/// f = 1, except that it falls linearly to zero below a small cutoff.
struct ConstantLaw {
  double cutoff = 1e-6;

  double operator()(double concentration) const { return std::min(concentration / cutoff, 1.0); }
  void describe(Parameters& list) {
    list.add("cutoff", cutoff, "mM", detail::saturation_range, "Uptake shuts off below this", Origin::setting);
  }
};

/// f = c / (K + c)
struct Monod {
  double half_saturation = 1;  ///< K, mM

  double operator()(double concentration) const { return concentration / (half_saturation + concentration); }
  void describe(Parameters& list) { detail::describe_half_saturation(list, half_saturation); }
};

/// f = 1 − exp(−c / K)
struct Tessier {
  double half_saturation = 1;  ///< K, mM

  double operator()(double concentration) const { return -std::expm1(-concentration / half_saturation); }
  void describe(Parameters& list) { detail::describe_half_saturation(list, half_saturation); }
};

/// f = c / (K + c + c² / K_i)
struct Haldane {
  double half_saturation = 1;  ///< K, mM
  double inhibition = 100;     ///< K_i, mM

  double operator()(double concentration) const {
    return concentration / (half_saturation + concentration + concentration * concentration / inhibition);
  }
  void describe(Parameters& list) {
    detail::describe_half_saturation(list, half_saturation);
    detail::describe_inhibition(list, inhibition);
  }
  [[deprecated("call describe")]] static void describe_inhibition(Parameters& list, double& value) {
    detail::describe_inhibition(list, value);
  }
};

/// f = c / (K·biomass + c)
struct Contois {
  double half_saturation = 1;  ///< K, mM

  double operator()(double concentration, double biomass) const {
    return concentration / (std::max(half_saturation * biomass, detail::saturation_range.low) + concentration);
  }
  void describe(Parameters& list) { detail::describe_half_saturation(list, half_saturation); }
};

/// Any of the five, chosen at run time for the price of a branch.
struct ChosenLaw {
  /// ConstantLaw, Monod, Tessier, Haldane or Contois.
  enum class Kind { constant, monod, tessier, haldane, contois };
  Kind kind = Kind::monod;
  double half_saturation = 1;                ///< K, mM; for all but the constant law.
  double inhibition = Haldane{}.inhibition;  ///< K_i, mM; for Haldane's law.
  ConstantLaw constant = {};

  /// Calls `body` with the chosen law. A loop inside `body` is free of the branch.
  template <class Body>
  decltype(auto) visit(const Body& body) const {
    switch (kind) {
      case Kind::constant: return body(constant);
      case Kind::tessier: return body(Tessier{half_saturation});
      case Kind::haldane: return body(Haldane{half_saturation, inhibition});
      case Kind::contois: return body(Contois{half_saturation});
      default: return body(Monod{half_saturation});
    }
  }

  double operator()(double concentration, double biomass) const {
    return visit([=](const auto& law) { return response(law, concentration, biomass); });
  }

  void describe(Parameters& list) {
    list.choice("law", kind, {"constant", "monod", "tessier", "haldane", "contois"}, "How feeding depends on nutrient");
    list.when(kind != Kind::constant, list.key("law is not constant"),
              [&] { detail::describe_half_saturation(list, half_saturation); });
    list.when(kind == Kind::haldane, list.key("law is haldane"),
              [&] { detail::describe_inhibition(list, inhibition); });
    list.when(kind == Kind::constant, list.key("law is constant"), [&] { list.include(constant); });
  }
};

namespace detail {

/// Calls `body` with a law that is fixed at compile time, so that its loops vectorise.
template <class Law, class Body>
decltype(auto) with_fixed_law(const Law& law, const Body& body) {
  if constexpr (std::same_as<Law, ChosenLaw>) {
    return law.visit(body);
  } else {
    return body(law);
  }
}

}  // namespace detail
}  // namespace rugose
