// The events that many frames give together, for a terminal.
#pragma once

#include <string>

#include <fmt/format.h>

#include "common/log.h"
#include "events/events.h"

namespace tensio {

class RheologyText {
 public:
  explicit RheologyText(bool with_cycles) : with_cycles_(with_cycles) {}

  // Returns true if it wrote a paragraph or a heading, after which a table needs its own heading
  // again.
  bool append(const v1::Event& event, std::string& text);

  // The bursts since the last such table side by side, if there were several.
  void append_burst_table(std::string& text);

 private:
  bool with_cycles_;
  bool in_cycles_ = false;
  bool has_shown_points_ = false;  // of an isotherm
  std::string burst_rows_;
  int bursts_ = 0;
};

}  // namespace tensio
