// Takes back the time by which an instrument logs its tension late.
#pragma once

#include <deque>

#include "tables/table_reader.h"

namespace tensio {

// Each row gets the tension from `lag_s` later, on a curve through the six rows around that time.
// At ten rows a cycle that loses 0.03 % of the amplitude. Rows without six such are passed over.
class LagShifter {
 public:
  LagShifter(double lag_s, const RowSink& sink) : lag_s_(lag_s), sink_(sink) {}

  void add(const Reading& reading, const TableRowFacts& facts);

 private:
  struct Logged {
    double time_s, tension_mn_per_m;
  };

  double lag_s_;
  const RowSink& sink_;
  std::deque<Logged> logged_;
  std::deque<std::pair<Reading, TableRowFacts>> waiting_;
  bool starts_run_ = false;
};

}  // namespace tensio
