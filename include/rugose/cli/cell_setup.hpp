// The set-up of a colony of cells: its first cells and solutes, its parameters and its events.
#pragma once

#include <rugose/cli/detail/event_keys.hpp>
#include <rugose/cli/detail/solute_starts.hpp>
#include <rugose/cli/inoculum_setup.hpp>
#include <rugose/hybrid/tissue_params.hpp>

namespace rugose::cli {

/// The set-up of a `Colony` or a `Hybrid`, with any policies.
template <class Model>
struct CellSetup {
  static constexpr std::string_view time_unit = "h";  ///< Of `time.end` and `output.every`.
  typename Model::Params params;                      ///< The simulator's values.
  InoculumSetup inoculum;                             ///< Its first cells.
  detail::commands::SoluteStarts starts = {};         ///< The keys `SOLUTE.start` and `SOLUTE.file`.
  detail::commands::EventList events = {};            ///< The key `events`, and those of each event.

  /// Lists the keys of all four.
  void describe(Parameters& list) {
    list.group("inoculum", inoculum);
    list.include(params);
    list.include(starts);
    list.include(events);
    events.give_effect(list, params);
    list.advise("an event has keys once its name is in the list events");
  }

  /// The colony at its start.
  [[nodiscard]] Model build() const { return build_from(first_cells()); }

  /// Bare agar, since a checkpoint brings its own cells.
  [[nodiscard]] Model build_for_checkpoint() const {
    Model colony{params, Inoculum{}};
    events.schedule_in(colony);
    return colony;
  }

  /// What the keys under `inoculum.` give.
  [[nodiscard]] Inoculum first_cells() const {
    return inoculum.build_in(params.box, detail::roster_of(params).phenotypes);
  }

  /// The colony at its start, with other first cells.
  [[nodiscard]] Model build_from(const Inoculum& cells) const {
    Model colony{params, cells};
    starts.apply(colony);
    events.schedule_in(colony);
    return colony;
  }
};

}  // namespace rugose::cli
