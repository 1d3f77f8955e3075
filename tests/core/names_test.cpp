// Keys and saved entries: each has one owner, and keeps its name whatever is thrown.
#include <rugose/core/detail/tile_archive.hpp>
#include <rugose/core/solute_params.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

TEST_CASE("two values under one key are refused") {
  double first = 1, second = 2;
  Wall wall = Wall::fixed;
  Parameters list;
  list.add("decay.rate", first, "", positive, "Rate");
  const auto in_section = [&] { list.section("decay", [&] { list.add("rate", second, "", positive, "Rate"); }); };
  check_error(in_section, "two parameters have the key decay.rate");
  const auto inactive = [&] {
    list.when(false, "never", [&] { list.choice("decay.rate", wall, {"a", "b"}, "Wall"); });
  };
  check_error(inactive, "two parameters have the key decay.rate");

  list.add("other", second, "", positive, "Another");
  CHECK(list.entries().back().key == "other");
  CHECK(list.entries().back().active());
}

TEST_CASE("include_unlisted adds only the values that have no key yet") {
  SoluteParams drug{.name = "drug"};
  Parameters list;
  list.add("clearance", drug.decay, "1/h", non_negative, "Decay of the drug");
  list.include_unlisted(drug);
  list.include_unlisted(drug);
  CHECK(list.find("drug.decay") == nullptr);
  CHECK(list.find("drug.supply") != nullptr);
  CHECK(list.entries().size() == parameters_of(drug).entries().size());
}

TEST_CASE("an archive's group ends with an exception") {
  double saved = 3, restored = 0;
  detail::Persisting whole{[&](Archive& archive) { archive("number", saved); }};
  MemoryArchive memory = state_of(whole);
  detail::Persisting absent{[&](Archive& archive) { archive("absent", restored); }};
  detail::Persisting failing{[&](Archive& archive) { archive.group("part", absent); }};
  check_error([&] { memory.restore(failing); }, "no entry part/absent");
  memory("number", restored);
  CHECK(restored == 3);
}

TEST_CASE("two states saved under one name are refused") {
  double first = 1, second = 2;
  detail::Persisting both{[&](Archive& archive) {
    archive("count", first);
    archive("count", second);
  }};
  check_error([&] { state_of(both); }, "two parts of the state are saved as count");
}

}  // namespace
}  // namespace rugose::test
