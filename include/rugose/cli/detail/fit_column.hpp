// A column of a user's table, read in the model's unit.
#pragma once

#include <rugose/io/csv.hpp>
#include <rugose/io/detail/given_unit.hpp>
#include <rugose/io/settings.hpp>

namespace rugose::detail::commands {

class FitColumn {
 public:
  /// `role` is "time" or a quantity, and `wanted` its unit in the model. `given` is the --unit for it, which wins
  /// over the header.
  FitColumn(const CsvTable& table, std::size_t index, std::string role, std::string_view wanted,
            const std::optional<Setting>& given)
      : table_{&table}, index_{index}, role_{std::move(role)}, wanted_{wanted} {
    if (!given) return;
    try {
      given_ = given->value == "1" ? "" : unit_in_any_case(given->value, wanted);
      if (given_->empty() && !wanted.empty()) throw InputError("it must convert to " + wanted_);
      factor_ = parse_quantity("1 " + *given_, wanted);
    } catch (const InputError& error) {
      throw InputError(text("--unit ", given->key, '=', given->value, ": ", error.what()));
    }
  }

  [[nodiscard]] const CsvTable& table() const { return *table_; }
  [[nodiscard]] std::size_t index() const { return index_; }
  [[nodiscard]] const std::string& role() const { return role_; }
  [[nodiscard]] const std::string& wanted_unit() const { return wanted_; }
  [[nodiscard]] std::string given_unit() const { return given_.value_or(""); }

  [[nodiscard]] double at(std::size_t row) const {
    if (given_) return factor_ * table_->number_in(row, index_, *given_);
    const std::string stated = table_->unit_of(row, index_, wanted_);
    if (!stated.empty() && stated == table_->unit(index_) && !converts_to(stated, wanted_) &&
        is_quantity(table_->text(row, index_))) {
      table_->fail(row, index_,
                   text(in_quotes(stated), wanted_.empty() ? " is a unit, but " : " does not convert to ",
                        wanted_.empty() ? role_ + " has none" : wanted_,
                        "; if it is not the column's unit, pass --unit ", role_, wanted_.empty() ? "=1" : "=UNIT"));
    }
    return table_->number(row, index_, wanted_);
  }

  /// False if a bare number is merely taken to be in the model's unit.
  [[nodiscard]] bool unit_is_known(std::size_t row) const {
    return given_ || !table_->unit_of(row, index_, wanted_).empty();
  }

  /// The unit in which a row is read, and whose word that is.
  [[nodiscard]] std::string unit_in_words(std::size_t row) const {
    if (wanted_.empty()) return "without a unit";
    const auto form = number_form(table_->text(row, index_));
    const bool in_cell = form && is_unit(form->rest);
    return detail::unit_in_words(in_cell ? "" : given_unit(), table_->unit_of(row, index_, wanted_), wanted_, "--unit");
  }

  /// Warns where the header suggests another unit than the one that is used.
  void add_doubts(std::size_t row, std::vector<std::string>& warnings) const {
    const std::string name = in_quotes(table_->name(index_)), stated = table_->unit(index_);
    if (given_ && converts_to(stated, *given_) &&
        parse_quantity("1 " + unit_in_any_case(stated, *given_), *given_) != 1) {
      warnings.push_back(
          text("the header of ", name, " gives ", stated, ", but it is read in ", *given_, ", as --unit says"));
    }
    if (!unit_is_known(row) && table_->is_lettered_replicate(index_) &&
        converts_to(std::string{table_->name(index_).back()}, wanted_)) {
      warnings.push_back(text("the last letter of ", name, " is taken to name a replicate, like those of its ",
                              "neighbours; if it is the unit, pass --unit ", role_, '=', table_->name(index_).back()));
    }
  }

 private:
  const CsvTable* table_;
  std::size_t index_;
  std::string role_, wanted_;
  std::optional<std::string> given_;
  double factor_ = 1;  ///< From the given unit to the model's.
};

}  // namespace rugose::detail::commands
