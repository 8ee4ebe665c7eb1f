// What a programme may ask of the thermostat, and what it hears back.
#pragma once

#include "model/diagnostics.h"

namespace tensio {

// A temperature is steady once it has been this near its target (rms), and this level, for the
// window.
struct Steadiness {
  double within_k = 0.2;
  double drift_k_per_min = 0.1;
  double window_s = 60;
};

struct HeatState {
  std::optional<double> celsius;
  std::optional<double> target_c;  // nothing while tensio is not heating or cooling
  std::optional<double> drift_k_per_min;
  std::optional<double> power;  // of a bare heater, from 0 to 1
  bool is_steady = false;
  std::optional<Diagnostic> fault;  // why the heat went off, if not by request
};

enum class Trigger { kSoftware, kRelay };

// Any thread may call, and none of these waits for a device.
class Heat {
 public:
  virtual ~Heat() = default;

  virtual void aim(double celsius, const Steadiness& steadiness) = 0;
  virtual void switch_off() = 0;
  virtual void ask_for_picture(Trigger trigger) = 0;
  [[nodiscard]] virtual bool owes_a_picture() const = 0;
  [[nodiscard]] virtual HeatState state() const = 0;
};

}  // namespace tensio
