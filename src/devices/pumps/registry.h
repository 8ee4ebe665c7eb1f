// Every model of pump. A new one needs a driver, and a row here.
#pragma once

#include <array>

#include "devices/dialogue.h"
#include "devices/pumps/pump.h"

namespace tensio {

// Each stops its pump and sets it up, without moving it, and stops it again at its end. They throw
// UserError.
std::unique_ptr<Pump> open_ne1000(Dialogue dialogue, const PumpSettings& settings);
std::unique_ptr<Pump> open_harvard(Dialogue dialogue, const PumpSettings& settings);
std::unique_ptr<Pump> open_grbl(Dialogue dialogue, const PumpSettings& settings);

struct PumpDriver {
  std::string_view name;
  std::string_view label;
  int usual_baud;
  std::unique_ptr<Pump> (*open)(Dialogue, const PumpSettings&);
};

inline constexpr std::array<PumpDriver, 3> kPumpDrivers = {
    {{"ne1000", "New Era NE-1000 family", 19200, open_ne1000},
     {"harvard", "Harvard or KD Scientific", 115200, open_harvard},
     {"grbl", "GRBL board", 115200, open_grbl}}};

}  // namespace tensio
