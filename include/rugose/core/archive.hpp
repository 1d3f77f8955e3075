// Saving and restoring state. A model lists its state once, and the same code does both:
//
//   void persist(Archive& archive) { archive("time", time_); archive("height", height_); }
//
// Restoring goes into a model built with the same parameters. The names are part of the
// checkpoint format, so they do not change. State that a later release adds is `optional`.
#pragma once

#include <cstdint>
#include <cstring>
#include <map>
#include <numeric>
#include <rugose/core/detail/function_ref.hpp>
#include <rugose/core/detail/scoped_value.hpp>
#include <rugose/core/error.hpp>
#include <span>
#include <vector>

namespace rugose {
namespace detail {
class JointArchive;
}

/// Where `persist` saves a model's state, or finds it again. Derive from it for a file format of your own.
class Archive {
 public:
  /// The type of the numbers in one entry.
  struct Element {
    /// How the bits are to be read.
    enum class Kind { real, signed_integer, unsigned_integer };
    Kind kind = Kind::real;  ///< Whether they are real or whole numbers.
    std::size_t bytes = 0;   ///< Of one number.
    bool operator==(const Element&) const = default;
  };

  virtual ~Archive() = default;

  /// True while state is restored, and false while it is saved.
  [[nodiscard]] virtual bool loading() const = 0;

  /// True if it holds one state for all ranks of a colony that is split. Otherwise each rank has its own.
  [[nodiscard]] virtual bool joins_ranks() const { return false; }

  /// Calls `persist(archive)`, for state that only the first of the joined ranks has, such as that of a file's writer.
  virtual void in_leader(detail::FunctionRef<void(Archive&)> persist) { persist(*this); }

  /// A number, or a contiguous array of numbers. On loading, a vector takes the stored size; any
  /// other array must have it already.
  template <class Value>
  void operator()(std::string_view name, Value& value) {
    const std::string path = detail::text(prefix_, name);
    if constexpr (std::is_arithmetic_v<Value>) {
      exchange(path, std::span{&value, 1});
    } else {
      if constexpr (requires { value.push_back(value.front()); }) {
        if (loading()) value.resize(stored_count(path));
      }
      exchange(path, std::span{value.data(), value.size()});
    }
  }

  /// A long entry that is never held whole: runs of these `lengths`, end to end. `copy(run, numbers)` fills one run on
  /// saving, and takes it on loading. If the archive joins ranks, all ranks' first runs come first, and so on.
  template <class Number>
  void runs(std::string_view name, std::span<const std::size_t> lengths,
            detail::FunctionRef<void(std::size_t run, Number* numbers)> copy) {
    transfer_runs(detail::text(prefix_, name), element_of<Number>(), lengths,
                  [copy](std::size_t run, void* data) { copy(run, static_cast<Number*>(data)); });
  }

  /// An entry that older checkpoints lack. Loading one of those leaves `value` as it is, and returns false.
  template <class Value>
  bool optional(std::string_view name, Value& value) {
    try {
      if (loading()) stored_count(detail::text(prefix_, name));
    } catch (const InputError&) {
      return false;
    }
    (*this)(name, value);
    return true;
  }

  /// Persists a part as `name/…`. A part without `persist` has no state.
  template <class Part>
  void group(std::string_view name, Part& part) {
    if constexpr (requires { part.persist(*this); }) {
      const detail::ScopedValue inner{prefix_, detail::text(prefix_, name, '/')};
      part.persist(*this);
    }
  }

 protected:
  /// The length of a stored entry. Throws an InputError if there is none.
  virtual std::size_t stored_count(const std::string& path) = 0;
  /// Writes `count` numbers from `data`, or reads them into it.
  virtual void transfer(const std::string& path, Element element, void* data, std::size_t count) = 0;

  /// Fills the memory of one run, or takes what it holds.
  using RunCopy = detail::FunctionRef<void(std::size_t run, void* data)>;

  /// As `runs`. This form holds the entry whole, and hands it to `transfer`.
  virtual void transfer_runs(const std::string& path, Element element, std::span<const std::size_t> lengths,
                             RunCopy copy) {
    const std::size_t count = std::accumulate(lengths.begin(), lengths.end(), std::size_t{0});
    require_count(path, count);
    std::vector<std::byte> bytes(count * element.bytes);
    if (loading()) transfer(path, element, bytes.data(), count);
    for (std::size_t run = 0, first = 0; run < lengths.size(); first += lengths[run++]) {
      copy(run, bytes.data() + first * element.bytes);
    }
    if (!loading()) transfer(path, element, bytes.data(), count);
  }

  /// On loading, throws an InputError unless the entry has this length.
  void require_count(const std::string& path, std::size_t count) {
    if (!loading() || stored_count(path) == count) return;
    throw InputError(
        detail::text("the saved entry ", path, " has ", stored_count(path), " values, but this model needs ", count));
  }

 private:
  friend class detail::JointArchive;

  template <class Number>
  static Element element_of() {
    static_assert(std::is_arithmetic_v<Number>, "an archive holds numbers and arrays of numbers");
    // Whether char has a sign depends on the processor.
    constexpr bool has_sign = std::is_signed_v<Number> && !std::is_same_v<Number, char>;
    const auto integer = has_sign ? Element::Kind::signed_integer : Element::Kind::unsigned_integer;
    return {std::is_floating_point_v<Number> ? Element::Kind::real : integer, sizeof(Number)};
  }

  template <class Number>
  void exchange(const std::string& path, std::span<Number> numbers) {
    require_count(path, numbers.size());
    transfer(path, element_of<Number>(), numbers.data(), numbers.size());
  }

  std::string prefix_;
};

/// A model's state held in memory.
class MemoryArchive final : public Archive {
 public:
  /// Replaces what is held by the model's state.
  template <class Model>
  void save(Model& model) {
    entries_.clear();
    loading_ = false;
    model.persist(*this);
  }

  /// Gives the saved state to a model that was built with the same parameters.
  template <class Model>
  void restore(Model& model) {
    loading_ = true;
    model.persist(*this);
  }

  /// Whether `restore` was called last, rather than `save`.
  [[nodiscard]] bool loading() const override { return loading_; }

  /// True if both hold the same state, bit for bit.
  bool operator==(const MemoryArchive& other) const { return entries_ == other.entries_; }

 private:
  struct Entry {
    Element element;
    std::vector<char> bytes;
    bool operator==(const Entry&) const = default;
  };

  std::size_t stored_count(const std::string& path) override {
    const auto found = entries_.find(path);
    if (found == entries_.end()) throw InputError("the saved state has no entry " + path);
    return found->second.bytes.size() / found->second.element.bytes;
  }

  void transfer(const std::string& path, Element element, void* data, std::size_t count) override {
    auto* bytes = static_cast<char*>(data);
    if (!loading_) return store(path, {element, {bytes, bytes + count * element.bytes}});
    const Entry& entry = entries_.at(path);
    if (entry.element != element) throw InputError("the saved entry " + path + " holds another type of number");
    if (count > 0) std::memcpy(bytes, entry.bytes.data(), entry.bytes.size());
  }

  void store(const std::string& path, Entry entry) {
    if (const auto earlier = entries_.find(path); earlier != entries_.end() && earlier->second != entry) {
      throw InputError("two parts of the state are saved as " + path + "; each needs a name of its own");
    }
    entries_[path] = std::move(entry);
  }

  std::map<std::string, Entry> entries_;
  bool loading_ = false;
};

}  // namespace rugose
