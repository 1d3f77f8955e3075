// What the readers of each format of height map are asked, and what they hand on.
#pragma once

#include <rugose/core/array.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/core/parameters.hpp>
#include <rugose/io/detail/given_unit.hpp>
#include <vector>

namespace rugose {

/// What a file of heights does not say, or says wrongly. Whatever is set here wins over the file.
struct HeightMapOptions {
  enum class Layout { automatic, grid, points };
  std::string unit = {};              ///< Of its numbers, such as "nm" or "0.1 nm". Empty for the file's, or else µm.
  double pixel = 0;                   ///< The side of one value, in µm. 0 for the file's.
  double white_height = 0;            ///< The height that white stands for in a picture, in µm.
  std::string channel = {};           ///< Which of several maps in one file: its name, or its number from 1.
  Layout layout = Layout::automatic;  ///< Whether a table's rows are those of a grid, or are points x, y, z.
  std::string key_prefix = {};        ///< What messages put before the names of these members.
};

namespace detail {

inline constexpr std::size_t widest_height_map = 8192;
inline constexpr double missing_height = std::numeric_limits<double>::quiet_NaN();

inline void require_map_size(std::size_t columns, std::size_t rows, std::string_view source) {
  if (std::min(columns, rows) >= 1 && std::max(columns, rows) <= widest_height_map) return;
  throw InputError(text(source, " has ", columns, " by ", rows, " values, but a height map has 1 to ",
                        widest_height_map, " each way"));
}

struct RawMap {
  Array2<> heights;                 ///< In µm, indexed (y, x). They may be negative or NaN.
  double pixel_x = 0, pixel_y = 0;  ///< In µm; 0 if the file does not say.
  std::string unit = {};            ///< How the file's numbers became heights, in words.
};

/// The place among `names`, which may be empty, of the channel that the options ask for. `places` says where each is
/// in the file, and `remark` ends the message if no choice was made.
inline std::size_t chosen_channel(const std::vector<std::string>& names, const std::vector<std::string>& places,
                                  const HeightMapOptions& options, const std::string& source,
                                  std::string_view remark = "") {
  const std::string wanted = lower_case(trim(options.channel));
  if (wanted.empty() && names.size() == 1) return 0;
  if (!wanted.empty() && std::ranges::count(names, wanted, lower_case) == 1) {
    return static_cast<std::size_t>(std::ranges::find(names, wanted, lower_case) - names.begin());
  }
  std::vector<std::string> listed;
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (wanted == std::to_string(index + 1)) return index;
    if (index >= 12) continue;
    listed.push_back(text(index + 1, names[index].empty() ? "" : ' ' + in_quotes(names[index]), ' ', places[index]));
  }
  throw InputError(text(source, " holds ", names.size(), names.size() == 1 ? " channel: " : " channels: ", join(listed),
                        "; set ", options.key_prefix, "channel to the number or name of the heights", remark));
}

}  // namespace detail
}  // namespace rugose
