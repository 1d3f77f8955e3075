// The memory that this process really holds, on Linux.
#pragma once

#include <malloc.h>

#include <fstream>
#include <string>

namespace rugose::bench {

inline double status_bytes(const std::string& field) {
  std::ifstream status{"/proc/self/status"};
  std::string word;
  while (status >> word && word != field) {
  }
  double kibibytes = 0;
  status >> kibibytes;
  return 1024 * kibibytes;
}

/// The peak of resident memory since construction, above what was held then.
class PeakMemory {
 public:
  PeakMemory() {
    malloc_trim(0);
    std::ofstream{"/proc/self/clear_refs"} << "5";
    start_ = status_bytes("VmRSS:");
  }

  [[nodiscard]] double bytes() const { return status_bytes("VmHWM:") - start_; }

 private:
  double start_ = 0;
};

}  // namespace rugose::bench
