// The riding fields that a user adds to a colony.
#pragma once

#include <rugose/automaton/detail/riding_fields.hpp>

namespace rugose::detail {

class OwnFields {
 public:
  struct Field {
    std::string name;
    FieldRules rules;
    Packed<double> values;
  };

  template <class Initial>
  void add(const Lattice& lattice, std::string name, const Initial& initial, FieldRules rules) {
    const auto in_name = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
    if (name.empty() || !std::ranges::all_of(name, in_name)) {
      throw InputError(text("a field's name is made of letters, digits and underscores, unlike \"", name, '"'));
    }
    if (std::ranges::count(fields_, name, &Field::name) > 0) throw InputError("there is a field " + name + " already");
    Packed<double> values(lattice.tiles().slots(), 0.0);
    lattice.tiles().for_tiles([&](Slot slot, Tile tile) {
      if (lattice.kinds()[slot] != kinds::air) values[slot] = initial(tile);
    });
    fields_.push_back({std::move(name), rules, std::move(values)});
  }

  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> all;
    all.reserve(fields_.size());
    for (const Field& field : fields_) all.push_back(field.name);
    return all;
  }

  [[nodiscard]] const Packed<double>& operator[](std::string_view name) const {
    const auto found = std::ranges::find(fields_, name, &Field::name);
    if (found != fields_.end()) return found->values;
    const std::string others = fields_.empty() ? "add it with add_field" : "there are " + join(names());
    throw InputError(text("there is no field ", name, "; ", others));
  }

  /// Gives another owner the same fields, all zero.
  template <class Owner>
  void declare_in(Owner& other) const {
    for (const Field& field : fields_)
      other.add_field(
          field.name, [](Tile /*tile*/) { return 0.0; }, field.rules);
  }

  void list_fields(RidingFields& table) {
    for (Field& field : fields_) table.add_in("fields/", field.name, field.values, field.rules);
  }

 private:
  std::vector<Field> fields_;
};

}  // namespace rugose::detail
