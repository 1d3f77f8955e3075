// Single items on their way between ranks, where only one side knows how many there are.
#pragma once

#include <cstring>
#include <numeric>
#include <rugose/core/detail/traffic.hpp>

namespace rugose::detail {

/// A list of items for each rank.
template <class Item>
using Mail = std::vector<std::vector<Item>>;

inline std::vector<int> every_rank(const Ranks& ranks) {
  std::vector<int> all(ranks.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

template <class Item>
std::vector<Ranks::Message> messages_of(const Mail<Item>& mail) {
  std::vector<Ranks::Message> messages;
  messages.reserve(mail.size());
  for (int rank = 0; rank < std::ssize(mail); ++rank) {
    messages.push_back({rank, bytes_at(mail[rank].data(), mail[rank].size())});
  }
  return messages;
}

/// Collective. Returns what each rank has sent to this one. Only `peers` may, and each must have this one as a peer.
template <class Item>
Mail<Item> deliver(Ranks& ranks, const Mail<Item>& sent, const std::vector<int>& peers) {
  Mail<std::size_t> sent_counts(ranks.size()), counts(ranks.size());
  for (const int peer : peers) counts[peer] = sent_counts[peer] = {sent[peer].size()};
  ranks.exchange(messages_of(sent_counts), messages_of(counts));
  Mail<Item> received(ranks.size());
  for (const int peer : peers) received[peer].resize(counts[peer].front());
  ranks.exchange(messages_of(sent), messages_of(received));
  return received;
}

/// Collective. All ranks' lists, end to end.
template <class Item>
std::vector<Item> joined(Ranks& ranks, std::vector<Item> own) {
  if (ranks.size() == 1) return own;
  std::vector<std::size_t> starts{0};
  for (const std::size_t count : ranks.all(own.size())) starts.push_back(starts.back() + count);
  std::vector<Item> items(starts.back());
  std::ranges::copy(own, items.data() + starts[ranks.rank()]);
  ranks.gather(
      [&](int first, int last) { return bytes_at(items.data() + starts[first], starts[last] - starts[first]); });
  return items;
}

/// An index into an array of some rank.
struct Address {
  int rank = 0;
  std::uint32_t index = 0;
};

/// Values that this rank needs from the others' arrays. It asks once, and the answer then serves any number of arrays.
class Fetch {
 public:
  Fetch() = default;

  /// Collective.
  Fetch(Ranks& ranks, const std::vector<Address>& wanted) : ranks_{&ranks}, places_(ranks.size()) {
    Mail<std::uint32_t> requests(ranks.size());
    for (std::size_t place = 0; place < wanted.size(); ++place) {
      requests[wanted[place].rank].push_back(wanted[place].index);
      places_[wanted[place].rank].push_back(place);
    }
    asked_ = deliver(ranks, requests, every_rank(ranks));
  }

  /// Collective. `value_at(index)` answers the others, and `take(n, value)` gets the nth value that was wanted.
  template <class ValueAt, class Take>
  void fetch(const ValueAt& value_at, const Take& take) const {
    using Value = std::decay_t<decltype(value_at(0))>;
    const auto pack = [&](std::size_t index, std::byte* bytes) {
      const Value value = value_at(index);
      std::memcpy(bytes, &value, sizeof(Value));
    };
    const auto unpack = [&](std::size_t place, std::byte* bytes) {
      Value value;
      std::memcpy(&value, bytes, sizeof(Value));
      take(place, value);
    };
    fetch_bytes(sizeof(Value), pack, unpack);
  }

 private:
  using Copy = FunctionRef<void(std::size_t, std::byte*)>;

  [[gnu::noinline]] void fetch_bytes(std::size_t size, Copy pack, Copy unpack) const {
    Mail<std::byte> answers(asked_.size()), received(asked_.size());
    for (std::size_t rank = 0; rank < asked_.size(); ++rank) {
      answers[rank].resize(size * asked_[rank].size());
      received[rank].resize(size * places_[rank].size());
      for (std::size_t at = 0; at < asked_[rank].size(); ++at) pack(asked_[rank][at], &answers[rank][size * at]);
    }
    ranks_->exchange(messages_of(answers), messages_of(received));
    for (std::size_t rank = 0; rank < places_.size(); ++rank) {
      for (std::size_t at = 0; at < places_[rank].size(); ++at) unpack(places_[rank][at], &received[rank][size * at]);
    }
  }

  Ranks* ranks_ = nullptr;
  Mail<std::size_t> places_;   ///< Where each rank's answers belong.
  Mail<std::uint32_t> asked_;  ///< What each rank wants of this one.
};

}  // namespace rugose::detail
