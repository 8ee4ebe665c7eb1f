#include "thermostat/heat_settings.h"

#include <fmt/format.h>

#include "common/drop_limits.h"
#include "common/errors.h"

namespace tensio {
namespace {

HeatGains parse_gains(const std::string& text) {
  const std::vector<double> numbers = parse_numbers(text, 3);
  if (!(numbers[0] > 0 && numbers[1] > 0 && numbers[2] >= 0))
    throw UserError(fmt::format("needs a gain and two times, such as 0.01,200,7, not '{}'", text));
  return {numbers[0], numbers[1], numbers[2]};
}

void set_registers(const std::string& text, ThermostatSettings& device) {
  const std::vector<std::string_view> sides = split(text, ',');
  if (sides.size() != 2) throw UserError(fmt::format("has to be like 1,2, not '{}'", text));
  device.reading_register = parse_integer(sides[0], 0, UINT16_MAX);
  device.set_point_register = parse_integer(sides[1], 0, UINT16_MAX);
}

}  // namespace

Options heating_options(HeatSettings& settings) {
  return {
      {"max-temperature-c", "CELSIUS", "The heat goes off above this, and no target may reach it",
       number_into(settings.most_c, kColdestC, kHottestC)},
      {"heating-patience-s", "TIME",
       "It also goes off if heating shows no effect this long (default 600, or 120 for a bare "
       "heater)",
       number_into(settings.patience_s, 1, 1e5)},
      {"heater-pid", "P,I,D",
       "A bare heater's share of power per K, and its two times in seconds (default: learnt)",
       [&settings](const std::string& text) { settings.gains = parse_gains(text); }},
      {"pictures", "DIR", "Where a programme's pictures go", text_into(settings.picture_folder)}};
}

Options thermostat_options(HeatSettings& settings) {
  ThermostatSettings& device = settings.device;
  std::vector<std::string_view> models;
  models.reserve(kThermostatDrivers.size());
  for (const ThermostatDriver& driver : kThermostatDrivers) models.push_back(driver.name);
  Options options = {
      {"thermostat",
       "DEVICE",
       "The serial port of a bath, a furnace's controller or a heater",
       text_into(device.device),
       {"temperatures", "temperature-in-name"}},
      {"thermostat-model", "NAME", fmt::format("One of {}", fmt::join(models, ", ")),
       [&settings, models](const std::string& text) {
         settings.driver = &kThermostatDrivers[parse_choice(text, models)];
       }},
      {"thermostat-baud", "RATE", "Default: the model's usual one",
       integer_into(device.baud, 1200, 115200)},
      {"thermostat-probe", "", "Frames take their temperature from the bath's outside probe",
       switch_into(device.reads_probe)},
      {"modbus-address", "NUMBER", "Default 1", integer_into(device.address, 1, 247)},
      {"modbus-parity", "NAME", "none (default), even or odd",
       [&device](const std::string& text) {
         constexpr std::array<std::string_view, 3> kParities = {"none", "even", "odd"};
         device.parity = std::string_view("NEO")[parse_choice(text, kParities)];
       }},
      {"modbus-decimals", "COUNT", "That the controller's temperatures have: 1 if 3505 is 350.5 °C",
       integer_into(device.decimals, 0, 2)},
      {"modbus-registers", "READING,SET_POINT", "Default 1,2, as on a Eurotherm",
       [&device](const std::string& text) { set_registers(text, device); }},
      {"modbus-off-c", "CELSIUS", "The set point that stands for off (default 0)",
       number_into(device.off_c, kColdestC, kHottestC)},
      {"thermocouple", "TYPE", "On the Arduino: B, E, J, K (default), N, R, S or T",
       [&device](const std::string& text) {
         constexpr std::array<std::string_view, 8> kTypes = {"b", "e", "j", "k",
                                                             "n", "r", "s", "t"};
         device.thermocouple = std::string_view("BEJKNRST")[parse_choice(lower_case(text), kTypes)];
       }}};
  append(options, heating_options(settings));
  return options;
}

void check_target(const HeatSettings& settings, double celsius) {
  if (!(celsius >= kColdestC && celsius < *settings.most_c)) {
    throw UserError(fmt::format(
        "a target has to be from {:g} °C to under the {:g} of --max-temperature-c, and {:g} is not",
        kColdestC, *settings.most_c, celsius));
  }
}

void check_heat_steps(const HeatSettings& settings, const Programme& programme) {
  for (const DoseStep& step : programme) {
    if (!step.uses_the_thermostat()) continue;
    if (!settings.is_wanted())
      throw UserError(fmt::format("the step '{}' needs --thermostat", step.describe()));
    if (step.kind == DoseStep::Kind::kTemperature && settings.most_c)
      check_target(settings, step.celsius);
    if (step.pictures > 0 && step.trigger == Trigger::kSoftware && !settings.picture_folder &&
        !settings.virtual_thermostat)
      throw UserError("the programme takes pictures, which need --pictures DIR");
  }
}

std::shared_ptr<Thermostat> open_thermostat(const HeatSettings& settings) {
  if (!settings.most_c) throw UserError("the thermostat needs --max-temperature-c");
  if (settings.virtual_thermostat) return settings.virtual_thermostat;
  if (settings.driver == nullptr) throw UserError("the thermostat needs --thermostat-model");
  ThermostatSettings device = settings.device;
  device.most_c = *settings.most_c;
  if (device.baud == 0) device.baud = settings.driver->usual_baud;
  return settings.driver->open(
      Dialogue(open_serial_port(device.device, device.baud, settings.driver->framing), real_clock(),
               "the thermostat on " + device.device),
      device);
}

}  // namespace tensio
