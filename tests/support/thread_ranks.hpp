// Ranks that are threads of one process, so that a split colony is tested without MPI, and under the sanitizers.
#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <optional>
#include <rugose/core/ranks.hpp>
#include <rugose/core/threads.hpp>

namespace rugose::test {

class ThreadRanks final : public Ranks {
 public:
  struct Network {
    std::mutex turn;
    std::condition_variable news;
    std::map<std::pair<int, int>, std::deque<std::vector<std::byte>>> queues;  ///< By sender and receiver.
    std::optional<std::string> failure;
  };

  ThreadRanks(Network& network, int rank, int size) : Ranks{rank, size}, network_{network} {}

 private:
  void transfer(std::span<const Message> sends, std::span<const Message> receives) override {
    std::unique_lock lock{network_.turn};
    for (const auto& [to, bytes] : sends) network_.queues[{rank(), to}].emplace_back(bytes.begin(), bytes.end());
    network_.news.notify_all();
    for (const auto& [from, bytes] : receives) {
      auto& queue = network_.queues[{from, rank()}];
      const auto ready = [&] { return !queue.empty() || network_.failure; };
      if (!network_.news.wait_for(lock, std::chrono::minutes{2}, ready)) throw RunError("a message never came");
      if (queue.empty()) throw RunError(network_.failure.value_or(""));
      if (queue.front().size() != bytes.size()) throw RunError("a message has another size than was expected");
      std::ranges::copy(queue.front(), bytes.begin());
      queue.pop_front();
    }
  }

  void raise(const std::string& message, bool /*is_input_error*/) override {
    const std::scoped_lock lock{network_.turn};
    if (!network_.failure) network_.failure = message;
    network_.news.notify_all();
  }

  Network& network_;
};

/// The split policy of the ranks of `on_ranks`. Elsewhere a colony stays whole.
struct SplitOverThreads {
  static inline thread_local Ranks* own = nullptr;
  static Ranks& ranks() { return own != nullptr ? *own : detail::sole_rank(); }
};

/// What `body(ranks)` returns on each of `count` ranks, or the first error.
template <class Body>
auto on_ranks(int count, const Body& body, int threads_each = 1) {
  ThreadRanks::Network network;
  std::vector<std::invoke_result_t<Body, Ranks&>> results(count);
  std::atomic<bool> failed = false;
  std::vector<std::thread> threads;
  threads.reserve(count);
  for (int rank = 0; rank < count; ++rank) {
    threads.emplace_back([&, rank] {
      ThreadRanks ranks{network, rank, count};
      SplitOverThreads::own = &ranks;
      set_thread_count(threads_each);
      try {
        ranks.guard([&] { results[rank] = body(ranks); });
      } catch (const std::exception& /*error*/) {
        failed = true;
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
  if (failed) throw RunError(network.failure.value_or(""));
  return results;
}

}  // namespace rugose::test
