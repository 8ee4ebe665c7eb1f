// Rheology's events for people.
#pragma once

#include <string>

#include <fmt/format.h>

#include "common/log.h"
#include "events/events.h"

namespace tensio {

// Of a diagnostic that came over the wire.
inline std::string_view short_name(std::string_view message) {
  return message.substr(0, message.find(':'));
}

// One line of a paragraph.
inline void add_line(std::string& text, std::string_view label, std::string_view value) {
  text += fmt::format("  {:<15}{}\n", label, printable(value));
}

inline std::string model_name(const v1::Relaxation& fit) {
  return fit.model() == "lucassen"  ? "Lucassen-van den Tempel"
         : fit.model() == "maxwell" ? "Maxwell"
                                    : "Standard solid";
}

// What people are shown beside a modulus: the whole uncertainty or, from an older file, the random
// one.
struct ModulusErrors {
  double modulus;
  double phase_deg;
  double storage;
  double loss;
  bool is_whole;
};

ModulusErrors errors_of(const v1::Modulus& modulus);

// "distortion 0.31, edge position 0.12, noise 0.01"
std::string budget_of(const v1::Modulus& modulus);

class RheologyText {
 public:
  explicit RheologyText(bool with_cycles) : with_cycles_(with_cycles) {}

  // Tells whether it wrote a paragraph or a heading, after which another table needs its own again.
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
