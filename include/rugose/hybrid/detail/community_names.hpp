// The names of a community's species and solutes. They head keys, columns, fields and files, so each must be plain, and
// belong to nothing else.
#pragma once

#include <rugose/core/detail/plain_name.hpp>
#include <vector>

namespace rugose::detail {

class CommunityNames {
 public:
  void add(std::string_view what, const std::string& name) {
    require_plain_name(what, name);
    if (std::ranges::count(names_, name) > 0) {
      throw InputError(text("the name ", name, " is given twice; each species and each solute needs its own"));
    }
    if (std::ranges::count(taken, name) > 0 || name.starts_with("cell_") || name.starts_with("lineage")) {
      throw InputError(text("a ", what, " cannot have the name ", name, ", which keys or columns have already"));
    }
    names_.push_back(name);
  }

 private:
  static constexpr auto taken = std::to_array<std::string_view>(
      {"agar",        "air",       "biomass",  "births",    "box",       "cell",    "cells",     "dead",
       "deaths",      "event",     "events",   "format",    "height",    "inert",   "inhibitor", "inoculum",
       "mean_height", "needs",     "output",   "phenotype", "placement", "radius",  "rate",      "reabsorbed",
       "removed",     "roughness", "scenario", "seed",      "settling",  "solutes", "solver",    "species",
       "tank",        "time",      "version",  "volume",    "water",     "yields"});

  std::vector<std::string> names_;
};

}  // namespace rugose::detail
