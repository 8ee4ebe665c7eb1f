// New Era's NE-1000 family, also sold as Aladdin, in its safe mode: packets have a checksum, and
// the pump stops by itself if they cease. This has met only an emulator.
#pragma once

#include <memory>
#include <string>

#include "devices/pump.h"

namespace tensio {

struct Ne1000Settings {
  std::string device;
  int baud = 19200;
  int address = 0;
  double syringe_mm = 0;  // inner diameter
  double most_rate_ul_per_s = 0;
};

// Stops the pump and sets it up, without moving it. At its end the pump is stopped again, and left
// in basic mode for other programs. Throws UserError.
std::unique_ptr<Pump> open_ne1000(const Ne1000Settings& settings);

}  // namespace tensio
