#include <rugose/analysis/flask.hpp>
#include <rugose/cli/setup.hpp>
#include <rugose/metabolism/presets.hpp>

namespace rugose::cli {
namespace {

struct CultureSetup {
  static constexpr std::string_view time_unit = "h";
  Flask<Deb<>>::Params params = SubtilisMsgg::params();
  FreeKeys free{detail::join(SubtilisMsgg::fitted_keys, ",")};

  void describe(Parameters& list) {
    // A flask has no space to diffuse in and no EPS producers, and its cells never fill a tile.
    const auto applies = [](const std::string& key) {
      if (key.starts_with("waste.")) return key == "waste.decay" || key == "waste.initial";
      return key.find("eps") == std::string::npos && key != "deb.soluble_share" && key != "deb.capacity";
    };
    const Parameters all = parameters_of(params);
    for (const Parameter& entry : all.entries()) {
      if (!applies(entry.key)) continue;
      const Origin origin =
          std::ranges::count(SubtilisMsgg::fitted_keys, entry.key) > 0 ? Origin::fitted : entry.origin;
      list.when(entry.active(), entry.unmet, [&] {
        const auto add = [&](auto* const* value) {
          if (value != nullptr) list.add(entry.key, **value, entry.unit, entry.range, entry.meaning, origin);
        };
        add(std::get_if<double*>(&entry.target));
        add(std::get_if<int*>(&entry.target));
      });
    }
    list.include(free);
  }

  [[nodiscard]] Flask<Deb<>> build() const { return Flask<Deb<>>{params}; }
};

const Registration<CultureSetup> culture{"culture"};

}  // namespace
}  // namespace rugose::cli
