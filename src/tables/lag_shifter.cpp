#include "tables/lag_shifter.h"

#include <algorithm>
#include <utility>

namespace tensio {

void LagShifter::add(const Reading& reading, const TableRowFacts& facts) {
  constexpr int kEachSide = 3;
  if (lag_s_ == 0) return sink_(reading, facts);
  if (facts.starts_run) {
    logged_.clear();
    waiting_.clear();
    starts_run_ = true;
  }
  logged_.push_back({reading.time_s, reading.tension_mn_per_m});
  for (waiting_.emplace_back(reading, facts); !waiting_.empty(); waiting_.pop_front()) {
    auto& [row, its_facts] = waiting_.front();
    const double time_s = row.time_s + lag_s_;
    const auto after = std::ranges::upper_bound(logged_, time_s, {}, &Logged::time_s);
    if (logged_.end() - after < kEachSide) return;
    if (after - logged_.begin() < kEachSide) continue;
    logged_.erase(logged_.begin(), after - kEachSide);
    row.tension_mn_per_m = 0;
    for (int i = 0; i < 2 * kEachSide; ++i) {
      double part = logged_[i].tension_mn_per_m;
      for (int k = 0; k < 2 * kEachSide; ++k) {
        if (k != i) part *= (time_s - logged_[k].time_s) / (logged_[i].time_s - logged_[k].time_s);
      }
      row.tension_mn_per_m += part;
    }
    its_facts.starts_run = std::exchange(starts_run_, false);
    sink_(row, its_facts);
  }
}

}  // namespace tensio
