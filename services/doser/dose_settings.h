#pragma once

#include <optional>

#include "common/option.h"
#include "control/doser.h"
#include "devices/pumps/registry.h"
#include "doser/plunger_record.h"

namespace tensio {

inline constexpr std::string_view kBusPump = "bus";

struct DoseSettings {
  std::optional<Programme> programme;
  std::string programme_text;
  DoseLimits limits;
  std::optional<std::string> pump;  // a serial device, or kBusPump
  const PumpDriver* driver = kPumpDrivers.data();
  PumpSettings device;
  bool is_refilled = false;

  // A pump that the program makes itself, in place of those, and where its plunger is kept.
  std::shared_ptr<Pump> virtual_pump;
  std::shared_ptr<PlungerRecord> virtual_plunger;

  [[nodiscard]] bool has_a_pump() const { return pump || virtual_pump; }
  [[nodiscard]] bool is_wanted() const { return programme || has_a_pump(); }
  [[nodiscard]] bool names_a_port() const { return !virtual_pump && pump && *pump != kBusPump; }

  // Whether a pump that was opened by these settings can serve the others as it is.
  [[nodiscard]] bool names_the_same_pump(const DoseSettings& other) const {
    return names_a_port() && other.names_a_port() && pump == other.pump && driver == other.driver &&
           device == other.device && limits.rate_ul_per_s == other.limits.rate_ul_per_s;
  }
};

Options limit_options(DoseLimits& limits);
Options dose_options(DoseSettings& settings);

// Errors are UserError.
void read_programme(const std::string& path, DoseSettings& settings);

// The pump, which is null if none is needed, and for the bus, where the events themselves are the
// commands. Errors are UserError.
std::shared_ptr<Pump> open_pump(const DoseSettings& settings);

// Opens the plunger's record, which is kept in a file only for a real pump.
std::shared_ptr<PlungerRecord> open_plunger_record(const DoseSettings& settings);

}  // namespace tensio
