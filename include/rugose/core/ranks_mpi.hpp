// Splits a colony over the ranks of MPI. Link rugose::mpi, and name the policy:
//
//   Colony<Deb<>, SubtilisRules, Methods<Lockstep, Multigrid, MpiSplit>> colony{params, disc(600, 40)};
//
// No wait here blocks. Each also listens for a notice that another rank has failed or left, so none waits for ever.
#pragma once

#include <mpi.h>

#include <optional>
#include <rugose/core/ranks.hpp>
#include <rugose/core/team.hpp>

namespace rugose {

/// The ranks of an MPI communicator. Only the thread that runs the colony calls MPI.
class MpiRanks final : public Ranks {
 public:
  /// Collective. Starts MPI unless the program has, and then also ends it.
  explicit MpiRanks(MPI_Comm communicator = MPI_COMM_WORLD) : MpiRanks{communicator, start_mpi()} {}
  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;

  /// Waits for the other ranks to leave too.
  ~MpiRanks() override {
    int ended = 0;
    MPI_Finalized(&ended);
    if (ended != 0) return;
    notify(std::string(1, left));
    const double start = detail::clock_seconds();
    detail::wait_until([&] {
      listen();
      // A rank that hangs must not keep a failed job alive.
      if (failure_ && detail::clock_seconds() > start + seconds_to_fail) MPI_Abort(notices_, 1);
      return heard_ == size() - 1;
    });
    MPI_Waitall(static_cast<int>(notifying_.size()), notifying_.data(), MPI_STATUSES_IGNORE);
    MPI_Comm_free(&notices_);
    MPI_Comm_free(&data_);
    MPI_Comm_free(&for_solvers_);
    if (owns_mpi_) MPI_Finalize();
  }

  /// A copy of the one that was given, for a linear solver that sends its own messages.
  [[nodiscard]] MPI_Comm communicator() const { return for_solvers_; }

 private:
  /// Each rank sends each other one notice in its life. The first letter says why, and an error's message follows.
  static constexpr char left = 'L', input_error = 'I', run_error = 'R';
  static constexpr std::string_view advice = "; every rank must make the same calls of a colony that is split";
  static constexpr double seconds_after_leaving = 5, seconds_to_withdraw = 1, seconds_to_fail = 60;
  static constexpr std::size_t longest_message = 1U << 30U;  ///< MPI counts in int.

  MpiRanks(MPI_Comm communicator, bool owns_mpi)
      : Ranks{ask(MPI_Comm_rank, communicator), ask(MPI_Comm_size, communicator)}, owns_mpi_{owns_mpi} {
    MPI_Comm_dup(communicator, &data_);
    MPI_Comm_dup(communicator, &notices_);
    MPI_Comm_dup(communicator, &for_solvers_);
    MPI_Comm_set_errhandler(data_, MPI_ERRORS_RETURN);
  }

  static bool start_mpi() {
    int started = 0, support = 0;
    MPI_Initialized(&started);
    if (started == 0) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &support);
    return started == 0;
  }

  static int ask(int (*question)(MPI_Comm, int*), MPI_Comm communicator) {
    int answer = 0;
    question(communicator, &answer);
    return answer;
  }

  void transfer(std::span<const Message> sends, std::span<const Message> receives) override {
    listen();
    if (failure_) throw_failure();
    requests_.clear();
    expected_.clear();
    post(receives, MPI_Irecv);
    const std::size_t arrivals = requests_.size();
    post(sends, MPI_Isend);
    expected_.resize(arrivals);
    const double start = detail::clock_seconds();
    detail::wait_until([&] {
      if (requests_are_done()) return true;
      listen();
      if (!failure_ && leaver_ >= 0 && detail::clock_seconds() > std::max(start, left_at_) + seconds_after_leaving) {
        raise(detail::text("rank ", leaver_, " has left while the others wait for it", advice), false);
      }
      return failure_.has_value();
    });
    if (!failure_) return;
    withdraw_requests();
    throw_failure();
  }

  void raise(const std::string& message, bool is_input_error) override {
    if (!failure_) failure_ = detail::text(is_input_error ? input_error : run_error, message);
    notify(*failure_);
  }

  template <class Start>
  void post(std::span<const Message> messages, const Start& start) {
    for (const auto& [other, bytes] : messages) {
      for (std::size_t done = 0; done < bytes.size(); done += longest_message) {
        const auto count = static_cast<int>(std::min(longest_message, bytes.size() - done));
        expected_.push_back(count);
        start(bytes.data() + done, count, MPI_BYTE, other, 0, data_, &requests_.emplace_back());
      }
    }
  }

  /// A message of another size than was expected belongs to another call.
  bool requests_are_done() {
    int done = 0;
    statuses_.resize(requests_.size());
    bool sound =
        MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &done, statuses_.data()) == MPI_SUCCESS;
    for (std::size_t index = 0; done != 0 && sound && index < expected_.size(); ++index) {
      int size = 0;
      MPI_Get_count(&statuses_[index], MPI_BYTE, &size);
      sound = size == expected_[index];
    }
    if (!sound) raise(detail::text("the ranks are out of step", advice), false);
    return done != 0;
  }

  /// The exception will free the messages' memory, so those that are under way get time to end.
  void withdraw_requests() {
    for (MPI_Request& request : requests_) {
      if (request != MPI_REQUEST_NULL) MPI_Cancel(&request);
    }
    const double start = detail::clock_seconds();
    detail::wait_until([&] { return requests_are_done() || detail::clock_seconds() > start + seconds_to_withdraw; });
    for (MPI_Request& request : requests_) {
      if (request != MPI_REQUEST_NULL) MPI_Request_free(&request);
    }
  }

  void notify(const std::string& notice) {
    if (!notice_.empty()) return;
    notice_ = notice;
    for (int other = 0; other < size(); ++other) {
      if (other == rank()) continue;
      MPI_Isend(notice_.data(), static_cast<int>(notice_.size()), MPI_CHAR, other, 0, notices_,
                &notifying_.emplace_back());
    }
  }

  void listen() {
    int arrived = 0, length = 0;
    MPI_Status status;
    // A probe that finds nothing may still fetch a message, which the next one finds.
    for (int probe = 0; probe < 2 && arrived == 0; ++probe) MPI_Iprobe(MPI_ANY_SOURCE, 0, notices_, &arrived, &status);
    if (arrived == 0) return;
    MPI_Get_count(&status, MPI_CHAR, &length);
    std::string notice(static_cast<std::size_t>(length), '\0');
    MPI_Recv(notice.data(), length, MPI_CHAR, status.MPI_SOURCE, 0, notices_, MPI_STATUS_IGNORE);
    ++heard_;
    if (notice.front() != left) {
      if (!failure_) failure_ = std::move(notice);
    } else if (leaver_ < 0) {
      leaver_ = status.MPI_SOURCE;
      left_at_ = detail::clock_seconds();
    }
  }

  [[noreturn]] void throw_failure() const {
    const std::string notice = failure_.value_or("");
    if (notice.starts_with(input_error)) throw InputError(notice.substr(1));
    throw RunError(notice.substr(1));
  }

  bool owns_mpi_;
  MPI_Comm data_ = MPI_COMM_NULL, notices_ = MPI_COMM_NULL, for_solvers_ = MPI_COMM_NULL;
  std::vector<int> expected_;  ///< The sizes of the present receives, which come first among the requests.
  std::vector<MPI_Status> statuses_;
  std::vector<MPI_Request> requests_, notifying_;
  std::string notice_;                  ///< This rank's, once it is sent.
  std::optional<std::string> failure_;  ///< The first notice of an error.
  int heard_ = 0, leaver_ = -1;
  double left_at_ = 0;
};

/// The split policy that shares a colony among all ranks of MPI_COMM_WORLD.
struct MpiSplit {
  /// Starts MPI at its first call, unless the program has.
  static Ranks& ranks() {
    static MpiRanks world;
    return world;
  }
};

}  // namespace rugose
