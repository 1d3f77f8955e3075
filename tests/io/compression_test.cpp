#include <rugose/core/random.hpp>
#include <rugose/io/detail/zlib.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

/// Like a field: air first, then stretches of noise and of air in turn.
std::string zeros_and_noise(std::size_t size, std::size_t zeros, std::size_t noise) {
  RandomStream random{1, size, zeros, Purpose::user};
  std::string bytes(size, '\0');
  for (std::size_t at = 0; at < size; ++at) {
    if (at % (zeros + noise) >= zeros) bytes[at] = static_cast<char>(random.bits());
  }
  return bytes;
}

TEST_CASE("compressed bytes come back whole, and depend on nothing that was compressed before") {
  std::vector<std::string> inputs, packed;
  for (const std::size_t size : {0, 1, 65'536, 131'072}) {
    // With 30,000 zeros, a sample of a long input misses all of its noise.
    for (const std::size_t zeros : {0, 400, 30'000, 200'000}) inputs.push_back(zeros_and_noise(size, zeros, 2768));
  }
  packed.reserve(inputs.size());
  for (const std::string& bytes : inputs) packed.push_back(detail::deflated(bytes));
  for (std::size_t index = inputs.size(); index-- > 0;) {
    CAPTURE(index);
    CHECK((detail::deflated(inputs[index]) == packed[index]));
    std::string back(inputs[index].size(), '?');
    uLongf length = back.size();
    REQUIRE(uncompress(reinterpret_cast<Bytef*>(back.data()), &length,
                       reinterpret_cast<const Bytef*>(packed[index].data()), packed[index].size()) == Z_OK);
    CHECK((back == inputs[index]));
  }
}

}  // namespace
}  // namespace rugose::test
