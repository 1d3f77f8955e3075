// Checkpoints of a simulator and its observers. Each is saved by its `persist`, and so are the
// policies within it; an observer without one has no state.
//
//   run_with_checkpoints(colony, {.until = 24, .every = 1}, {.path = "out/checkpoint.h5", .resume = true},
//                        SeriesWriter{"out/series.csv"});
#pragma once

#include <rugose/io/hdf5_archive.hpp>
#include <rugose/io/interruptible_run.hpp>
#include <rugose/io/settings.hpp>

namespace rugose {
namespace detail {

/// Saves the values of a model's parameters, or refuses a model whose values differ from the saved
/// ones. A key that only one side knows is passed over, so that a release may add keys.
template <class Params>
void persist_parameters(Archive& archive, Params params, std::span<const std::string_view> changing_keys,
                        std::string_view name = "parameters") {
  std::string lines = "\n";
  const Parameters list = parameters_of(params);
  const auto compared = [&](const Parameter& entry) {
    return entry.active() &&
           std::ranges::none_of(changing_keys, [&](std::string_view key) { return entry.answers_to(key); });
  };
  for (const Parameter& entry : list.entries()) {
    if (compared(entry)) lines += text(entry.key, " = ", value_text(entry), '\n');
  }
  archive.optional(name, lines);
  for (const Parameter& entry : list.entries()) {
    if (!compared(entry)) continue;
    std::vector<std::string> keys = entry.aliases;  // An earlier release may have saved it under one of these.
    keys.push_back(entry.key);
    for (const std::string& key : keys) {
      const std::string start = text('\n', key, " = ");
      const std::size_t at = lines.find(start);
      if (at == std::string::npos || lines.find(text(start, value_text(entry), '\n')) != std::string::npos) continue;
      throw InputError(text("the checkpoint was saved with ", lines.substr(at + 1, lines.find('\n', at + 1) - at - 1),
                            ", but this model has ", value_text(entry)));
    }
  }
}

template <class Model, class... Observers>
void persist_run(Archive& archive, Model& model, Observers&... observers) {
  static_assert(
      requires { model.persist(archive); }, "a checkpoint needs a model with void persist(Archive&)");
  std::span<const std::string_view> changing_keys;
  if constexpr (requires { Model::changing_keys; }) changing_keys = Model::changing_keys;
  // Events change a colony's parameters, and it learns which are over as it loads.
  constexpr bool has_events = requires { model.params_before_events(); };
  if constexpr (has_events) {
    persist_parameters(archive, model.params_before_events(), changing_keys);
  } else if constexpr (requires { model.params(); }) {
    persist_parameters(archive, model.params(), changing_keys);
  }
  archive.group("model", model);
  if constexpr (has_events) persist_parameters(archive, model.params(), changing_keys, "parameters_after_events");
  [[maybe_unused]] int number = 0;
  const auto one = [&]<class Observer>(Observer& observer) {
    if constexpr (requires { observer.persist(archive); }) archive.group(text("observers/", number++), observer);
  };
  (one(observers), ...);
  static_cast<void>(one);
}

}  // namespace detail

/// The last checkpoint at `path` survives if this fails or the process is killed.
template <class Model, class... Observers>
void save_checkpoint(const std::filesystem::path& path, const Model& model, const Observers&... observers) {
  detail::save_jointly(detail::ranks_of(model), path, [&](Archive& archive) {
    // `persist` also loads, so it is not const; saving changes nothing.
    detail::persist_run(archive, const_cast<Model&>(model), const_cast<Observers&>(observers)...);
  });
}

/// Into a model built with the same parameters, and the same observers in the same order. It may be split over
/// another number of ranks than the one that was saved.
template <class Model, class... Observers>
void load_checkpoint(const std::filesystem::path& path, Model& model, Observers&... observers) {
  Ranks& ranks = detail::ranks_of(model);
  std::unique_ptr<Hdf5Archive> file;
  detail::try_in_leader(ranks, [&] { file = std::make_unique<Hdf5Archive>(path); });
  ranks.guard([&] {
    detail::persist_jointly(ranks, file.get(), true,
                            [&](Archive& archive) { detail::persist_run(archive, model, observers...); });
    ranks.wait_for_all();
  });
}

/// Where and how often `run_with_checkpoints` saves.
struct Checkpoints {
  std::filesystem::path path;  ///< Each checkpoint replaces the last.
  double seconds = 120;        ///< Time on the wall clock between two of them.
  bool resume = false;         ///< Go on from the file at `path`, if there is one.
};

/// As `run`, with a checkpoint at the start, periodically and at the end. SIGINT or SIGTERM saves one
/// and returns an outcome that is `interrupted`.
template <Simulator Model, std::invocable<const Model&>... Observers>
Outcome run_with_checkpoints(Model& model, Schedule schedule, const Checkpoints& checkpoints,
                             Observers&&... observers) {
  detail::require_in(between(0, infinity), checkpoints.seconds, "s", "the time between checkpoints");
  const StopSignals signals;
  bool resumes = checkpoints.resume && std::filesystem::exists(checkpoints.path);
  detail::ranks_of(model).broadcast(resumes);
  if (resumes) {
    load_checkpoint(checkpoints.path, model, observers...);
    schedule.observe_start = false;
  }
  return detail::run_saving(
      model, schedule, checkpoints.seconds, [&] { save_checkpoint(checkpoints.path, model, observers...); }, [] {},
      [&] { (observers(std::as_const(model)), ...); });
}

}  // namespace rugose
