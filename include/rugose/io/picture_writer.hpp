// An observer that writes pictures/NAME_0000.png: `top` and `relief` of the surface, one picture of each field but the
// cells' own variables, and `top_NAME` for a field with other categories than the surface's.
#pragma once

#include <rugose/core/archive.hpp>
#include <rugose/core/threads.hpp>
#include <rugose/io/detail/frame_files.hpp>
#include <rugose/io/detail/gathered_cuts.hpp>
#include <rugose/io/detail/snapshot_checks.hpp>
#include <rugose/io/detail/top_views.hpp>
#include <rugose/io/pictures.hpp>

namespace rugose {

/// An observer that draws each snapshot as PNG files.
class PictureWriter {
 public:
  /// The files go into `folder`/pictures. `time_unit` is for their titles.
  explicit PictureWriter(std::filesystem::path folder, std::string time_unit = "h")
      : folder_{std::move(folder)}, time_unit_{std::move(time_unit)} {}

  template <class Model>
  void operator()(const Model& model) {
    Ranks& ranks = detail::ranks_of(model);
    ranks.guard([&] {
      const Snapshot view = detail::snapshot_to_draw(model);
      if (ranks.leads()) write(model.time(), view);
    });
  }

  /// Draws the next frame's pictures.
  void write(double time, const Snapshot& view) {
    detail::require_whole(view);
    const std::string title = detail::text("t = ", time, time_unit_.empty() ? "" : " ", time_unit_);
    std::vector<std::string> names;
    std::vector<std::function<Image()>> painters;
    const auto add = [&](std::string name, std::function<Image()> painter) {
      std::ranges::replace_if(
          name, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '_');
      names.push_back(std::move(name));
      painters.push_back(std::move(painter));
    };
    if (!view.surface.categories.empty()) add("top", [&] { return draw_top(view, title); });
    if (view.surface.height.size() > 0) add("relief", [&] { return draw_relief(view, title); });
    for (const Field& field : view.fields) {
      if (!field.name.starts_with("cell_")) add(field.name, [&] { return draw_field(view, field, title); });
      if (!detail::has_own_top(view, field)) continue;
      add("top_" + field.name, [&] {
        const Snapshot above{view.origin, view.spacing, view.length_unit, {}, {}, detail::top_of(view, field)};
        return draw_top(above, title + ", " + field.name);
      });
    }
    detail::require_distinct(names, "pictures");
    parallel_for(
        names.size(), [&](std::size_t index) { painters[index]().save(path(names[index], frames_)); }, 2);
    for (const std::string& name : names) unsynced_.add(path(name, frames_));
    names_ = detail::join(names, "\n");
    ++frames_;
  }

  /// Saving waits until the disk has the pictures. Loading checks them, and removes those from after the checkpoint.
  void persist(Archive& archive) {
    archive.in_leader([this](Archive& own) { persist_in_leader(own); });
  }

  /// Where the picture `name` of a frame goes. Frames count from 0.
  [[nodiscard]] std::filesystem::path path(std::string_view name, std::size_t frame) const {
    return folder_ / "pictures" / detail::numbered(name, frame, ".png");
  }

 private:
  static constexpr std::string_view png_ending = "IEND\xAE\x42\x60\x82";  ///< The last chunk's name and checksum.

  void persist_in_leader(Archive& archive) {
    archive("frames", frames_);
    archive("names", names_);
    if (!archive.loading()) return unsynced_.sync();
    std::vector<std::string> names;
    std::istringstream lines{names_};
    for (std::string name; std::getline(lines, name);) names.push_back(name);
    std::vector<std::filesystem::path> pictures;
    for (const std::string& name : names) {
      for (std::size_t frame = 0; frame < frames_; ++frame) pictures.push_back(path(name, frame));
    }
    detail::require_whole_frames(pictures, png_ending);
    for (const std::string& name : names) {
      for (std::size_t frame = frames_; std::filesystem::remove(path(name, frame));) ++frame;
    }
  }

  std::filesystem::path folder_;
  std::string time_unit_;
  std::uint64_t frames_ = 0;
  std::string names_;  ///< Of the last frame's pictures, one a line.
  detail::UnsyncedFiles unsynced_;
};

}  // namespace rugose
