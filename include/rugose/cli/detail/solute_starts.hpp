// The keys SOLUTE.start and SOLUTE.file of a colony.
#pragma once

#include <map>
#include <rugose/cli/detail/seed_readers.hpp>
#include <rugose/core/parameters.hpp>

namespace rugose::detail::commands {

class SoluteStarts {
 public:
  /// Adds the keys for each solute that `list` holds already.
  void describe(Parameters& list) {
    constexpr std::string_view mark = ".air_concentration";
    std::vector<std::string> names;
    for (const Parameter& entry : list.entries()) {
      if (!entry.key.ends_with(mark)) continue;
      const std::string name = entry.key.substr(0, entry.key.size() - mark.size());
      if (list.find(name + ".start") == nullptr && list.find(name + ".file") == nullptr) names.push_back(name);
    }
    for (const std::string& name : names) list.section(name, [&] { starts_[name].describe(list); });
  }

  /// Files come first, so that a steady state is found among them.
  template <class Model>
  void apply(Model& colony) const {
    using Reader =
        SeedReader<std::function<double(double, double, double)>(const std::string&, std::string_view, double)>;
    std::vector<std::string> steady;
    for (const auto& solute : colony.tissue().solutes()) {
      const std::string name = solute.params.name;
      const auto found = starts_.find(name);
      if (found == starts_.end()) continue;
      const Start& start = found->second;
      if (start.from == From::steady) steady.push_back(name);
      if (start.from != From::file) continue;
      colony.set_concentration(name,
                               Reader::call(start.file, solute.params.concentration_unit(), solute.params.molar_mass));
    }
    if (!steady.empty()) colony.start_steady(steady);
  }

 private:
  enum class From { uniform, steady, file };

  struct Start {
    From from = From::uniform;
    std::string file;

    void describe(Parameters& list) {
      list.choice("start", from, {"uniform", "steady", "file"},
                  "The first field: initial everywhere, the steady state among the first cells, or a table");
      list.when(from == From::file, list.key("start is file"), [&] {
        list.text("file", file, "A table of concentrations by x, y or z");
        list.require(!file.empty(), list.key("file") + " must name the table to start from");
      });
    }
  };

  std::map<std::string, Start> starts_;
};

}  // namespace rugose::detail::commands
