// Prints each key of each simulator beside the member that it sets, as tab-separated values, for members.py.
// A key is matched to its member by address. Only clang can list a struct's members, so only clang compiles this.
#include <cstring>
#include <iostream>
#include <rugose/rugose.hpp>

namespace {

using namespace rugose;

/// The values inside a struct, at any depth.
class Members {
 public:
  template <class Struct>
  explicit Members(const Struct& whole) {
    visit(whole, "params");
  }

  /// The expression for the value that a parameter sets.
  [[nodiscard]] std::string path_of(const Parameter& parameter) const {
    const auto sets = [&](const Member& member) {
      return std::visit([&](const auto& target) { return is_at(target, member); }, parameter.target);
    };
    const auto found = std::ranges::find_if(members_, sets);
    if (found == members_.end()) throw RunError("no member holds " + parameter.key);
    return found->path;
  }

 private:
  struct Member {
    std::string path;
    const void* address;
    std::size_t size;
  };

  static bool is_at(const void* target, const Member& member) { return target == member.address; }

  /// A choice hides its address, so this changes it and looks for the effect.
  static bool is_at(const Parameter::Choice& choice, const Member& member) {
    const std::string before{static_cast<const char*>(member.address), member.size};
    const std::size_t chosen = choice.get();
    choice.set(chosen == 0 ? 1 : 0);
    const bool changed = std::memcmp(before.data(), member.address, member.size) != 0;
    choice.set(chosen);
    return changed;
  }

  template <class Value>
  void visit(const Value& value, const std::string& path) {
    if constexpr (std::is_array_v<Value>) {
      // The array inside a std::array has a name that is not for users.
      const std::string owner = path.substr(0, path.rfind('.'));
      for (std::size_t index = 0; index < std::size(value); ++index) {
        visit(value[index], detail::text(owner, '[', index, ']'));
      }
    } else if constexpr (std::is_class_v<Value> && !std::ranges::range<Value>) {
      visit_struct(value, path);
    } else {
      members_.push_back({path, &value, sizeof(Value)});
    }
  }

  /// The builtin calls `print` as it would printf. It descends into bases and aggregates, between braces. It passes
  /// numbers as they are, and anything else by its address.
  template <class Struct>
  void visit_struct(const Struct& whole, const std::string& path) {
    std::vector<std::string> open{path};
    std::string entered;  // The member whose brace comes next; empty for a base.
    const auto print = [&](std::string_view format, const auto&... arguments) {
      const auto parts = std::forward_as_tuple(arguments...);  // Indent, type, name and value.
      if constexpr (sizeof...(arguments) == 4) {
        const std::string member = detail::text(open.back(), '.', std::get<2>(parts));
        if constexpr (std::is_pointer_v<std::remove_cvref_t<decltype(std::get<3>(parts))>>) {
          if (format.ends_with("*%p\n")) visit(*std::get<3>(parts), member);
        } else {
          visit(std::get<3>(parts), member);
        }
      } else if constexpr (sizeof...(arguments) == 3) {
        entered = detail::text('.', std::get<2>(parts));
      } else if (format.ends_with("{\n")) {
        open.push_back(open.back() + std::exchange(entered, ""));
      } else if (format.ends_with("}\n")) {
        open.pop_back();
      }
    };
    __builtin_dump_struct(&whole, print);
  }

  std::vector<Member> members_;
};

/// `extends` names an earlier type, whose keys the page does not repeat.
template <class Params>
void list(std::string_view type, std::string_view extends = "") {
  Params params{};
  const Members members{params};
  const Parameters keys = parameters_of(params);
  for (const Parameter& entry : keys.entries()) {
    std::cout << type << '\t' << extends << '\t' << entry.key << '\t' << members.path_of(entry) << '\t'
              << detail::value_text(entry) << '\t' << entry.unit << '\t' << entry.meaning << '\n';
  }
}

}  // namespace

// The title is the type's own spelling, so the two cannot differ.
#define LIST(extends, ...) list<__VA_ARGS__>(#__VA_ARGS__, extends)

int main() {
  std::cout << "type\textends\tkey\tmember\tdefault\tunit\tmeaning\n";
  const char* colony = "Colony<Deb<ChosenLaw>, SubtilisRules>::Params";
  LIST("", Colony<Deb<ChosenLaw>, SubtilisRules>::Params);
  LIST(colony, Colony<PlainGrowth<ChosenLaw>, DivisionRules>::Params);
  LIST(colony, Colony<UptakeOnly<ChosenLaw>, DivisionRules>::Params);
  LIST(colony,
       Hybrid<Deb<ChosenLaw>, SubtilisRules, ChosenMechanics, Wrinkling<ChosenResidualLoad, ChosenSubstrate>>::Params);
  LIST(colony, MovingColony<SlidingSheet<LubricatedFriction, MatrixStiffness>, Deb<ChosenLaw>, SubtilisRules,
                            ColumnWater<ChosenUptake>, SheetWrinkling<>>::Params);
  LIST("", OsmoticFilm);
  LIST("", LoneAutomatonParams<DivisionRules>);
  LIST("", Flask<Deb<>>::Params);
  LIST("Flask<Deb<>>::Params", SingleCell<Deb<>>::Params);
  LIST("", ThinFilm<ChosenFilmEquation, ConstantGrowth, ChosenRadius>::Params);
  LIST("ThinFilm<ChosenFilmEquation, ConstantGrowth, ChosenRadius>::Params",
       ThinFilm<ChosenFilmEquation, NutrientGrowth<ChosenLaw>>::Params);
  LIST("", FlatFilm<ChosenLaw>::Params);
  LIST("", FedStrip<ChosenLaw, ChosenFilmEquation>::Params);
  LIST("", Plate<ChosenSubstrate>::Params);
  LIST("", ScaledPlateParams<ChosenSubstrate>);
  LIST("", FrontLoad);
  LIST("", PressureLoad);
  LIST("", Mixture<MixtureMaterial<ChosenRheology>, ChosenLaw>::Params);
  LIST("", WrinklingMixture<MixtureMaterial<>, ChosenLaw, ChosenSubstrate>::Params);
  LIST("", RoundSheet<ChosenLaw>::Params);
  LIST("RoundSheet<ChosenLaw>::Params", PlaneSheet<ChosenLaw>::Params);
  LIST("PlaneSheet<ChosenLaw>::Params", WrinklingSheet<ChosenLaw>::Params);
}
