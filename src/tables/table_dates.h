// Counts the days from one row's date to the next, in whichever order a table writes them.
#pragma once

#include <array>
#include <optional>
#include <string>

namespace tensio {

class DayCounter {
 public:
  // The days since the first date. Nothing if `cell` has none, or only a clock time. Throws
  // UserError if the date changes and cannot be read.
  std::optional<long> days_at(std::string_view cell);

  // Whether day and month could have been the other way round, which would have made a longer gap.
  [[nodiscard]] bool has_guessed() const { return has_guessed_; }

 private:
  std::string last_date_;
  std::array<std::optional<long>, 3> last_days_;  // read as y-m-d, d-m-y and m-d-y
  long days_ = 0;
  bool has_guessed_ = false;
};

}  // namespace tensio
