// Keys such as `species = ["a", "b"]`, whose names each bring further keys.
#pragma once

#include <map>
#include <rugose/core/detail/plain_name.hpp>
#include <rugose/io/settings.hpp>

namespace rugose::detail::commands {

/// Holds the text of each such key.
class NameLists {
 public:
  /// Lists the key `name`, and gives its names. At first they are `usual`. `what` is what each one names.
  std::vector<std::string> describe(Parameters& list, std::string_view name, std::string_view what,
                                    std::string_view meaning, const std::vector<std::string>& usual = {}) {
    const std::string key = list.key(name);
    std::string& written = texts_.try_emplace(key, join(usual)).first->second;
    list.text(name, written, meaning);
    std::vector<std::string> names = split_list(written);
    for (const std::string& own : names) {
      require_plain_name(what, own);
      if (std::ranges::count(names, own) > 1) throw InputError(text(key, " names ", own, " twice"));
    }
    // So that "[a,b]" and "a, b" are one value to a resumed run or a sweep.
    written = join(names);
    return names;
  }

  /// Likewise, and makes `items` match. A new item is `fresh` with its name.
  template <class Item>
  void describe(Parameters& list, std::string_view name, std::string_view what, std::string_view meaning,
                std::vector<Item>& items, std::string Item::*name_of, const Item& fresh = {}) {
    std::vector<std::string> present;
    present.reserve(items.size());
    for (const Item& item : items) present.push_back(item.*name_of);
    match(items, describe(list, name, what, meaning, present), name_of, fresh);
  }

  /// Items stay where they are unless the names differ, since an earlier list of parameters may point to them.
  template <class Item>
  static void match(std::vector<Item>& items, const std::vector<std::string>& names, std::string Item::*name_of,
                    const Item& fresh = {}) {
    if (std::ranges::equal(items, names, {}, name_of)) return;
    std::vector<Item> matched;
    for (const std::string& name : names) {
      const auto known = std::ranges::find(items, name, name_of);
      matched.push_back(known == items.end() ? fresh : *known);
      matched.back().*name_of = name;
    }
    items = std::move(matched);
  }

 private:
  std::map<std::string, std::string> texts_;
};

}  // namespace rugose::detail::commands
