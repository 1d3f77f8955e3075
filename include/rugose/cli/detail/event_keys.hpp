// The key `events` of a colony, and the section event.NAME of each.
#pragma once

#include <rugose/cli/detail/name_lists.hpp>
#include <rugose/cli/inoculum_setup.hpp>
#include <rugose/hybrid/events.hpp>

namespace rugose::detail::commands {

struct EventKeys {
  enum class Action { set, dose, fresh_agar, inoculum };

  std::string name = {};
  double time = infinity;
  Action action = Action::set;
  Setting setting = {};
  Dose dose = {.solute = {}, .concentration = infinity};
  cli::InoculumSetup inoculum = {};
  double x = 0, y = 0;
  std::string phenotype = {};
  int lineage = 0;

  /// `list` holds the colony's keys already.
  void describe(Parameters& list) {
    list.add("time", time, "h", between(-infinity, infinity),
             "When it happens; after time.end, it waits for a longer run", Origin::setting);
    list.require(time >= 0, text(list.key("time"), " is ", time, " h, which lies before the start"));
    list.require(time < infinity, list.key("time") + " must say when it happens");
    list.choice("action", action, {"set", "dose", "fresh_agar", "inoculum"},
                "Change a key, add a dose of a solute, move the colony to fresh agar, or add cells");
    list.when(action == Action::set, list.key("action is set"), [&] {
      list.text("key", setting.key, "The key of the colony that changes");
      list.text("value", setting.value, "Its new value");
      list.require(!setting.key.empty() && !setting.value.empty(),
                   text(list.key("key"), " and ", list.key("value"), " must say what changes"));
    });
    list.when(action == Action::dose, list.key("action is dose"), [&] { describe_dose(list); });
    list.when(action == Action::inoculum, list.key("action is inoculum"), [&] { describe_cells(list); });
  }

  template <class Model>
  void schedule_in(Model& colony) const {
    try {
      switch (action) {
        case Action::set: return schedule_change(colony);
        case Action::dose: return colony.schedule(time, dose);
        case Action::fresh_agar: return colony.schedule(time, FreshAgar{});
        case Action::inoculum: {
          const auto& box = colony.params().box;
          return colony.schedule(time, placed(inoculum.build_in(box, colony.tissue().phenotypes()), box.tile));
        }
      }
    } catch (const InputError& error) {
      throw InputError(text("event.", name, ": ", error.what()));
    }
  }

 private:
  void describe_dose(Parameters& list) {
    list.text("solute", dose.solute, "The solute that is added");
    list.require(!dose.solute.empty(), list.key("solute") + " must name the solute that is added");
    const Parameter* initial = list.find(dose.solute + ".initial");
    const std::string unit = initial != nullptr ? initial->unit : "mM";
    list.add("concentration", dose.concentration, unit, between(0, infinity),
             "What is added to it, in the colony, the agar and the tank", Origin::setting);
    list.require(dose.concentration < infinity, list.key("concentration") + " must say how much is added");
  }

  void describe_cells(Parameters& list) {
    list.add("x", x, "um", between(-1e9, 1e9), "Shift of the new cells along x", Origin::setting);
    list.add("y", y, "um", between(-1e9, 1e9), "Shift of the new cells along y", Origin::setting);
    list.text("phenotype", phenotype,
              "Their phenotype or species; empty for the first phenotype, or the species' shares");
    list.add("lineage", lineage, "", between(0, 250), "Their lineage; 0 for random ones", Origin::setting);
    list.group("inoculum", inoculum);
  }

  [[nodiscard]] Inoculum placed(Inoculum cells, double tile) const {
    if (!phenotype.empty()) cells.phenotype = [own = phenotype](double, double, double) { return own; };
    if (lineage > 0) cells.lineage = [own = lineage](double, double, double) { return own; };
    return shifted(std::move(cells), x / tile, y / tile);
  }

  template <class Model>
  void schedule_change(Model& colony) const {
    if constexpr (std::is_move_assignable_v<Model>) {
      colony.schedule(time, [own = setting](typename Model::Params& params) {
        apply_settings(params, std::span{&own, 1});
      });
    } else {
      throw InputError("a key can change only in a colony whose policies can be assigned to");
    }
  }
};

class EventList {
 public:
  /// `list` holds the colony's keys already.
  void describe(Parameters& list) {
    if (list.find("events") != nullptr) return;
    names_.describe(list, "events", "event", "The names of timed events, each with a section event.NAME", events_,
                    &EventKeys::name);
    for (EventKeys& event : events_) list.group("event." + event.name, event);
  }

  /// A key that has no effect at the start may gain one through a change. It must then be read, and saved with the run.
  template <class Params>
  void give_effect(Parameters& list, Params params) const {
    for (const auto& [time, event] : by_time()) {
      if (event->action != EventKeys::Action::set) continue;
      try {
        apply_settings(params, std::span{&event->setting, 1});
      } catch (const InputError&) {
        continue;  // Its keys may not all be set yet; `schedule_in` reports what is still wrong.
      }
      for (const Parameters changed = parameters_of(params); const Parameter& entry : changed.entries()) {
        if (entry.active()) list.give_effect(entry.key);
      }
    }
  }

  template <class Model>
  void schedule_in(Model& colony) const {
    for (const auto& [time, event] : by_time()) {
      event->schedule_in(colony);
      const auto renews = [from = time](const EventKeys& other) {
        return other.action == EventKeys::Action::fresh_agar && other.time >= from;
      };
      const bool sets_initial = event->action == EventKeys::Action::set && event->setting.key.ends_with(".initial");
      if (sets_initial && std::ranges::none_of(events_, renews)) {
        warn(text("event.", event->name, " sets ", event->setting.key,
                  ", which does nothing unless fresh_agar follows"));
      }
    }
  }

 private:
  /// A change may rest on an earlier one.
  [[nodiscard]] std::multimap<double, const EventKeys*> by_time() const {
    std::multimap<double, const EventKeys*> ordered;
    for (const EventKeys& event : events_) ordered.emplace(event.time, &event);
    return ordered;
  }

  NameLists names_;
  std::vector<EventKeys> events_;
};

}  // namespace rugose::detail::commands
