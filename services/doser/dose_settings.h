#pragma once

#include <optional>

#include "common/option.h"
#include "control/doser.h"
#include "devices/pumps/registry.h"

namespace tensio {

inline constexpr std::string_view kBusPump = "bus";

struct DoseSettings {
  std::optional<Programme> programme;
  std::string programme_text;
  DoseLimits limits;
  std::optional<std::string> pump;  // a serial device, or kBusPump
  const PumpDriver* driver = kPumpDrivers.data();
  PumpSettings device;

  // A pump that the program makes itself, in place of those.
  std::shared_ptr<Pump> virtual_pump;

  [[nodiscard]] bool has_a_pump() const { return pump || virtual_pump; }
  [[nodiscard]] bool is_wanted() const { return programme || has_a_pump(); }
};

// They write into what they are given, which has to outlive them.
Options limit_options(DoseLimits& limits);
Options dose_options(DoseSettings& settings);

// Errors are UserError.
void read_programme(const std::string& path, DoseSettings& settings);

// Null if none is needed, and for the bus, where the events themselves are the commands. Errors are
// UserError.
std::shared_ptr<Pump> open_pump(const DoseSettings& settings);

}  // namespace tensio
