// The processes that share one colony. All that passes between them goes through `Ranks::exchange`, so the models need
// no MPI; core/ranks_mpi.hpp has the one class that does.
//
// A function that is called collective must be called by every rank, in the same order.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <rugose/core/detail/function_ref.hpp>
#include <rugose/core/error.hpp>
#include <span>
#include <tuple>
#include <vector>

namespace rugose {

/// A team of processes, as one of them sees it. Derive from it for a transport other than MPI.
class Ranks {
 public:
  /// Memory that goes to another rank, or that is filled from it.
  struct Message {
    int rank = 0;                ///< The other one, which may be this one too.
    std::span<std::byte> bytes;  ///< Both sides must know its size.
  };

  /// What one rank has sent so far.
  struct Statistics {
    std::uint64_t exchanges = 0;  ///< Each of them waits for other ranks.
    std::uint64_t messages = 0;   ///< To other ranks.
    std::uint64_t bytes = 0;      ///< In those messages.
    std::uint64_t gathers = 0;    ///< Calls of `gather`, whose messages are among the others.
  };

  /// This process is number `rank` of `size`.
  Ranks(int rank, int size) : rank_{rank}, size_{size} {}
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  virtual ~Ranks() = default;

  /// The number of this process, from 0.
  [[nodiscard]] int rank() const { return rank_; }
  /// The number of processes.
  [[nodiscard]] int size() const { return size_; }
  /// True in rank 0, which writes the series, the pictures, the report and the checkpoints.
  [[nodiscard]] bool leads() const { return rank_ == 0; }
  /// What this rank has sent so far.
  [[nodiscard]] const Statistics& statistics() const { return statistics_; }

  /// Returns once all have left and arrived. Between two ranks they arrive in order, and empty ones are left out.
  void exchange(std::vector<Message> sends, std::vector<Message> receives) {
    const auto is_empty = [](const Message& message) { return message.bytes.empty(); };
    std::erase_if(sends, is_empty);
    std::erase_if(receives, is_empty);
    if (sends.empty() && receives.empty()) return;
    ++statistics_.exchanges;
    for (const Message& message : sends) {
      if (message.rank == rank_) continue;
      ++statistics_.messages;
      statistics_.bytes += message.bytes.size();
    }
    transfer(sends, receives);
  }

  /// Collective. `part(first, last)` is the memory that the ranks from `first` up to `last` have filled; afterwards all
  /// have all of it. By Bruck's method, what a rank has doubles in each round.
  [[gnu::noinline]] void gather(detail::FunctionRef<std::span<std::byte>(int first, int last)> part) {
    if (size_ > 1) ++statistics_.gathers;
    for (int held = 1; held < size_; held *= 2) {
      const int count = std::min(held, size_ - held);
      const auto parts_from = [&](int first, int other) -> std::vector<Message> {
        const int end = std::min(first + count, size_);
        return {{other, part(first, end)}, {other, part(0, first + count - end)}};
      };
      const int ahead = (rank_ + held) % size_, behind = (rank_ - held + size_) % size_;
      exchange(parts_from(rank_, behind), parts_from(ahead, ahead));
    }
  }

  /// Collective. Each rank's `own` value, by rank.
  template <class Value>
  [[nodiscard]] std::vector<Value> all(const Value& own) {
    std::vector<Value> values(size_, own);
    gather([&](int first, int last) { return std::as_writable_bytes(std::span{values}.subspan(first, last - first)); });
    return values;
  }

  /// Collective. The sum of all ranks' counts.
  [[nodiscard]] std::uint64_t total(std::uint64_t count) {
    if (size_ == 1) return count;
    std::uint64_t sum = 0;
    for (const std::uint64_t each : all(count)) sum += each;
    return sum;
  }

  /// Collective. Returns once every rank has called it.
  void wait_for_all() { std::ignore = total(0); }

  /// Collective. Whether this holds on any rank.
  [[nodiscard]] bool any(bool holds) { return total(holds ? 1 : 0) > 0; }

  /// Collective. Gives all ranks the leader's number, string or vector.
  template <class Value>
  void broadcast(Value& value) {
    if (size_ == 1) return;
    if constexpr (requires { value.resize(0); }) {
      std::size_t count = value.size();
      broadcast(count);
      value.resize(count);
      broadcast_bytes(std::as_writable_bytes(std::span{value}));
    } else {
      broadcast_bytes(std::as_writable_bytes(std::span{&value, 1}));
    }
  }

  /// Collective. The same for memory of a size that all know, and from any rank.
  void broadcast_bytes(std::span<std::byte> bytes, int from = 0) {
    gather([=](int first, int last) { return first <= from && from < last ? bytes : bytes.first(0); });
  }

  /// Calls `body()`. If that throws, the other ranks throw the same error from their present or next exchange, and so
  /// do not wait for this one. The team cannot be used after that.
  void guard(detail::FunctionRef<void()> body) {
    try {
      body();
    } catch (const std::bad_alloc&) {
      raise(detail::text("rank ", rank_, " has outgrown the memory of its machine"), false);
      throw;
    } catch (const std::exception& error) {
      raise(error.what(), dynamic_cast<const InputError*>(&error) != nullptr);
      throw;
    }
  }

 protected:
  /// As `exchange`. It throws if another rank has raised an error.
  virtual void transfer(std::span<const Message> sends, std::span<const Message> receives) = 0;
  /// Makes the other ranks throw an InputError or a RunError with this message.
  virtual void raise(const std::string& message, bool is_input_error) = 0;

 private:
  int rank_, size_;
  Statistics statistics_;
};

namespace detail {

/// The team of a colony that is not split. It never has a message to send.
class SoleRank final : public Ranks {
 public:
  SoleRank() : Ranks{0, 1} {}

 private:
  void transfer(std::span<const Message> /*sends*/, std::span<const Message> /*receives*/) override {}
  void raise(const std::string& /*message*/, bool /*is_input_error*/) override {}
};

inline Ranks& sole_rank() {
  static SoleRank sole;
  return sole;
}

/// What serves only such a simulator is not compiled for another.
template <class Model>
concept MayBeSplit = requires { requires Model::splits; };

/// The ranks that share a simulator.
template <class Model>
Ranks& ranks_of([[maybe_unused]] const Model& model) {
  if constexpr (requires {
                  { model.ranks() } -> std::same_as<Ranks&>;
                })
    return model.ranks();
  return sole_rank();
}

}  // namespace detail
}  // namespace rugose
