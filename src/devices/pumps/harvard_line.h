// The commands and replies of Harvard's and KD Scientific's pumps, as pages 52 to 58 of the Pump 11
// Elite's manual (5420-002, revision C) give them.
#pragma once

#include <array>

#include "devices/dialogue.h"
#include "devices/pumps/pump.h"

namespace tensio {

// One thread at a time. Errors are UserError.
class HarvardLine {
 public:
  struct Reply {
    std::string text;  // its lines before the prompt, joined by "; "
    std::string error;
    std::string prompt;
    double sent_s = 0;
    double took_s = 0;
  };

  struct Status {
    int heading = 0;         // of the motor: 1 infusing, -1 withdrawing, 0 at rest
    bool withdraws = false;  // the present direction, also at rest
    double volume_ul = 0;    // counted in that direction
    bool is_at_a_limit_switch = false;
    bool is_at_its_target = false;
  };

  HarvardLine(Dialogue its_dialogue, const PumpSettings& settings)
      : dialogue(std::move(its_dialogue)), baud_(settings.baud), address_(settings.address) {}

  // A command is sent again if no reply comes, so it has to be harmless when heard twice.
  Reply exchange(const std::string& command);

  // As `exchange`, but it throws if the pump refuses.
  Reply order(const std::string& command);

  // Sends it once, and does not mind if no reply comes.
  void tell(const std::string& command);

  // The model, its firmware and, where it gives one, its serial number.
  std::string identity();

  // Leaves any stored method, under which rates are refused. False if the model only infuses.
  bool load_quick_start();

  // The least and the most, in µL/s.
  std::array<double, 2> rate_range();

  [[nodiscard]] Status status_in(const Reply& reply) const;

  Dialogue dialogue;

 private:
  [[nodiscard]] std::string framed(const std::string& command) const;
  [[nodiscard]] Reply reply_in(const std::string& whole) const;

  int baud_;
  int address_;
};

}  // namespace tensio
