// The phenotype that a table's word or number for a kind of cell stands for.
#pragma once

#include <map>
#include <rugose/automaton/rules.hpp>
#include <rugose/io/settings.hpp>

namespace rugose::detail {

class CellTypes {
 public:
  /// `given` is a user's list such as "1=normal,rod=eps", and `key` names it in messages.
  CellTypes(std::span<const Phenotype> phenotypes, const std::string& given, std::string key)
      : living_{phenotypes.size()}, key_{std::move(key)} {
    for (const Phenotype& phenotype : phenotypes) names_.emplace_back(phenotype.name);
    names_.insert(names_.end(), {"dead", "water"});
    try {
      for (const std::string& pair : split_list(given)) {
        const Setting entry = parse_setting(pair);
        given_[comparable(entry.key)] = names_[parse_choice(entry.value, names_)];
      }
    } catch (const InputError& error) {
      throw InputError(text(key_, ": ", error.what()));
    }
  }

  [[nodiscard]] bool given() const { return !given_.empty(); }

  /// By the user's list, by name or, without a list, by its number from 0 as in PhysiCell.
  [[nodiscard]] std::optional<std::string> phenotype_of(std::string_view written) const {
    const std::string type = comparable(written);
    if (const auto entry = given_.find(type); entry != given_.end()) return entry->second;
    if (const auto name = std::ranges::find(names_, type, lower_case); name != names_.end()) return *name;
    for (std::size_t number = 0; number < living_ && !given(); ++number) {
      if (type == std::to_string(number)) return names_[number];
    }
    return std::nullopt;
  }

  [[nodiscard]] std::string complaint(std::string_view written) const {
    return text(in_quotes(written), " must be one of ", join(names_),
                given() ? "" : text(", or a number from 0 to ", living_ - 1), "; ", key_,
                " can say what it stands for, as in ", in_quotes(text(written, '=', names_[0])));
  }

 private:
  /// 1, 1.0 and 1.000e+00 are one type.
  static std::string comparable(std::string_view written) {
    std::string plain = lower_case(written);
    std::ranges::replace(plain, ',', '.');
    double number = 0;
    const auto [end, error] = read_double(plain.data(), plain.data() + plain.size(), number);
    return error == std::errc{} && end == plain.data() + plain.size() ? exact_text(number) : plain;
  }

  std::vector<std::string> names_;
  std::size_t living_;
  std::map<std::string, std::string> given_;
  std::string key_;
};

}  // namespace rugose::detail
