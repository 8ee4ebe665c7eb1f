// Every model of thermostat. A new one needs a driver, and a row here.
#pragma once

#include <array>

#include "devices/dialogue.h"
#include "devices/thermostats/thermostat.h"

namespace tensio {

// Each of these functions identifies its device and reads its settings, and changes nothing. They
// throw UserError.
std::unique_ptr<Thermostat> open_julabo(Dialogue dialogue, const ThermostatSettings& settings);
std::unique_ptr<Thermostat> open_huber(Dialogue dialogue, const ThermostatSettings& settings);
std::unique_ptr<Thermostat> open_modbus(Dialogue dialogue, const ThermostatSettings& settings);
std::unique_ptr<Thermostat> open_arduino(Dialogue dialogue, const ThermostatSettings& settings);

struct ThermostatDriver {
  std::string_view name;
  std::string_view label;
  int usual_baud;
  Framing framing;
  std::unique_ptr<Thermostat> (*open)(Dialogue, const ThermostatSettings&);
};

inline constexpr std::array<ThermostatDriver, 4> kThermostatDrivers = {
    {{"julabo", "Julabo", 4800, Framing::k7E1WithHandshake, open_julabo},
     {"huber", "Huber", 9600, Framing::k8N1, open_huber},
     {"modbus", "Modbus controller", 9600, Framing::k8N1, open_modbus},
     {"arduino", "Arduino heater", 38400, Framing::k8N1, open_arduino}}};

}  // namespace tensio
