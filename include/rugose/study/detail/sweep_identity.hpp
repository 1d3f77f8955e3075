// What makes two sweeps the same, as sweep.txt holds it: the seed, the axes and the input files, an empty line, and
// the parameters. Two such texts are compared by their values, so that comments and new keys do not tell them apart.
#pragma once

#include <map>
#include <rugose/io/detail/files.hpp>
#include <rugose/io/detail/text.hpp>
#include <rugose/io/detail/zlib.hpp>
#include <rugose/study/sweep_plan.hpp>

namespace rugose::detail {

/// A file that members read. It is read again only if its size or its time has changed.
class WatchedFile {
 public:
  explicit WatchedFile(std::filesystem::path path) : path_{std::move(path)}, stamp_{stamp()}, line_{read_line()} {}

  /// Its line in the identity. A file that is missing has none, since no member can be finished without it.
  [[nodiscard]] std::string line() const { return stamp() == stamp_ ? line_ : read_line(); }

 private:
  using Stamp = std::pair<std::uintmax_t, std::filesystem::file_time_type>;

  [[nodiscard]] Stamp stamp() const {
    std::error_code absent;
    return {std::filesystem::file_size(path_, absent), std::filesystem::last_write_time(path_, absent)};
  }

  [[nodiscard]] std::string read_line() const {
    std::ifstream file;
    if (std::error_code absent; std::filesystem::is_regular_file(path_, absent)) file.open(path_, std::ios::binary);
    if (!file.is_open()) return "";
    std::uint32_t checksum = 0;
    std::size_t bytes = 0;
    std::string block(1U << 16U, '\0');
    while (const auto count = static_cast<std::size_t>(file.read(block.data(), std::ssize(block)).gcount())) {
      checksum = checksum_of({block.data(), count}, checksum);
      bytes += count;
    }
    return text("input ", path_.string(), " = ", bytes, " bytes with CRC-32 ", checksum, '\n');
  }

  std::filesystem::path path_;
  Stamp stamp_;
  std::string line_;
};

/// The number of replicates is no part of it, so that more can be added.
inline std::string sweep_identity(const SweepPlan& plan, const std::vector<WatchedFile>& inputs,
                                  const std::string& parameters) {
  std::string identity = text("seed ", plan.seed, '\n');
  for (const SweepAxis& axis : plan.axes) identity += text("vary ", axis.key, '=', join(axis.values, ","), '\n');
  for (const WatchedFile& input : inputs) identity += input.line();
  return identity + '\n' + parameters;
}

/// The present key of each former one.
using KeyAliases = std::map<std::string, std::string>;

inline std::string present_key(const KeyAliases& aliases, const std::string& key) {
  const auto found = aliases.find(key);
  return found == aliases.end() ? key : found->second;
}

/// Values by their dotted keys, from text as `to_toml` writes it. Lines of any other form are kept under the key "".
class KeyedValues {
 public:
  explicit KeyedValues(const std::string& document) {
    std::istringstream lines{document};
    for (std::string line; std::getline(lines, line);) take(trim(line));
  }

  std::map<std::string, std::string> values;
  KeyAliases aliases;  ///< From the comments that end in "; formerly KEY".

 private:
  void take(std::string_view line) {
    if (line.starts_with('[') && line.ends_with(']')) {
      section_ = text(line.substr(1, line.size() - 2), '.');
      return;
    }
    // A key that is commented out has no effect as the others stand, but an axis may give it one.
    const bool comment = line.starts_with("# ");
    if (comment) line.remove_prefix(2);
    const std::size_t space = line.find(' ');
    if (space != std::string_view::npos && line.substr(space).starts_with(" = ")) {
      const std::string key = text(section_, line.substr(0, space));
      const std::string_view rest = line.substr(space + 3), value = without_comment(rest);
      add(key, value);
      take_aliases(key, rest.substr(value.size()));
    } else if (!comment && !line.empty()) {
      add("", line);
    }
  }

  void add(const std::string& key, std::string_view value) {
    std::string& joined = values[key];
    joined += text(joined.empty() ? "" : "; ", value);
  }

  void take_aliases(const std::string& key, std::string_view comment) {
    constexpr std::string_view label = "; formerly ";
    for (auto at = comment.rfind(label); at != std::string_view::npos; at = comment.rfind(label)) {
      aliases[std::string{comment.substr(at + label.size())}] = key;
      comment = comment.substr(0, at);
    }
  }

  static std::string_view without_comment(std::string_view value) {
    bool quoted = false;
    for (std::size_t at = 0; at < value.size(); ++at) {
      if (!quoted && value.substr(at).starts_with(" # ")) return trim(value.substr(0, at));
      if (value[at] == '"') quoted = !quoted;
      if (quoted && value[at] == '\\') ++at;
    }
    return value;
  }

  std::string section_;
};

/// An identity, taken apart.
struct SweepIdentity {
  std::string grid;                           ///< The seed and the axes.
  std::map<std::string, std::string> inputs;  ///< Size and checksum, by path.
  std::map<std::string, std::string> values;
  std::string version;  ///< Of rugose, if the parameters are a scenario file.
  KeyAliases aliases;

  /// Keys are read as `renamed` has them, or else as the identity's own parameters do.
  explicit SweepIdentity(const std::string& identity, KeyAliases renamed = {}) : aliases{std::move(renamed)} {
    const std::size_t gap = identity.find("\n\n");
    KeyedValues parameters{gap == std::string::npos ? "" : identity.substr(gap)};
    aliases.merge(parameters.aliases);
    for (const auto& [key, value] : parameters.values) values[present_key(aliases, key)] = value;

    std::istringstream lines{identity};
    for (std::string line; std::getline(lines, line) && !line.empty();) {
      constexpr std::string_view input = "input ", vary = "vary ", equals = " = ";
      if (const std::size_t at = line.rfind(equals); line.starts_with(input) && at != std::string::npos) {
        inputs[line.substr(input.size(), at - input.size())] = line.substr(at + equals.size());
        continue;
      }
      if (line.starts_with(vary)) {
        const std::size_t length = line.find('=') - vary.size();
        line.replace(vary.size(), length, present_key(aliases, line.substr(vary.size(), length)));
      }
      grid += text(grid.empty() ? "" : "; ", line);
    }
    if (values.contains("format") && values.contains("scenario") && values.contains("version")) {
      version = values.extract("version").mapped();
    }
  }
};

/// How `other` differs in something that `known` holds, in words; empty if it does not.
inline std::string sweep_difference(const SweepIdentity& known, const SweepIdentity& other) {
  if (known.grid != other.grid) return text("it has ", other.grid, ", not ", known.grid);
  for (const auto& [key, value] : known.values) {
    const std::string name = key.empty() ? "the text of the parameters" : key;
    const auto found = other.values.find(key);
    if (found == other.values.end()) return name + " is missing";
    if (found->second != value) return text(name, " is ", found->second, ", not ", value);
  }
  for (const auto& [path, contents] : known.inputs) {
    const auto found = other.inputs.find(path);
    if (found == other.inputs.end()) return path + " cannot be read";
    if (found->second != contents) return "the contents of " + path + " differ";
  }
  return "";
}

/// Why the sweep `now` cannot continue the sweep `begun`; empty if it can. What cannot be known goes to `doubts`.
/// `defaults` is the text of the parameters at their defaults, or empty.
inline std::string obstacle_to_continuing(const SweepIdentity& begun, const SweepIdentity& now,
                                          const std::string& defaults, std::vector<std::string>& doubts) {
  if (std::string difference = sweep_difference(begun, now); !difference.empty()) return difference;
  if (begun.values.empty() != now.values.empty() || begun.values.contains("") != now.values.contains("")) {
    return "the text of the parameters has changed";
  }
  const auto usual = KeyedValues{defaults}.values;
  for (const auto& [key, value] : now.values) {
    if (begun.values.contains(key)) continue;
    const auto found = usual.find(key);
    if (found == usual.end()) {
      doubts.push_back(text("the sweep began without ", key, "; its members are taken to have had the value ", value));
    } else if (found->second != value) {
      return text(key, " is ", value, ", but the sweep began without that key, and so with ", found->second);
    }
  }
  for (const auto& [path, contents] : now.inputs) {
    if (begun.inputs.contains(path)) continue;
    doubts.push_back("the sweep has no record of what " + path + " held; it is taken to be unchanged");
  }
  if (begun.version != now.version)
    doubts.push_back(text("the sweep began with version ", begun.version, " of rugose"));
  return "";
}

}  // namespace rugose::detail
