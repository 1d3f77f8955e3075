// What the user asks of rugose fit.
#pragma once

#include <string>
#include <vector>

namespace rugose::detail::commands {

/// The command's arguments, as typed.
struct FitRequest {
  std::string data;
  std::string time;                  ///< The column of times.
  std::string time_file;             ///< The file that holds it, if not `data`.
  std::vector<std::string> observe;  ///< quantity=COLUMN
  std::vector<std::string> units;    ///< NAME=UNIT, for time, a quantity or a column
  std::vector<std::string> where;    ///< COLUMN=VALUE
  std::vector<std::string> free;     ///< Lists of keys.
  std::vector<std::string> bounds;   ///< key=LOW:HIGH
  std::vector<std::string> scales;   ///< quantity=SIZE
  std::vector<std::string> blanks;   ///< quantity, or quantity=VALUE
  std::vector<std::string> clock;    ///< How to read clock times and dates.
  std::vector<std::string> each;     ///< The columns whose values part the rows into fits.
  bool each_well = false;
  std::size_t table = 0;  ///< Which of the file's tables, from 1.
  std::string until;
  bool logarithmic = false;
  int starts = 8;
  double difference_step = 1e-4;
};

}  // namespace rugose::detail::commands
