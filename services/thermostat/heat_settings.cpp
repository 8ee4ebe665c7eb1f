#include "thermostat/heat_settings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/drop_limits.h"
#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

HeatGains parse_gains(const std::string& text) {
  const std::vector<double> numbers = parse_numbers(text, 3);
  if (!(numbers[0] > 0 && numbers[1] > 0 && numbers[2] >= 0))
    throw UserError("needs a gain and two times, such as 0.01,200,7, not '{}'", text);
  return {numbers[0], numbers[1], numbers[2]};
}

void set_registers(const std::string& text, ThermostatSettings& device) {
  const std::vector<std::string_view> sides = split(text, ',');
  if (sides.size() != 2 && sides.size() != 3)
    throw UserError("has to be like 1,2 or 1,2,273, not '{}'", text);
  device.reading_register = parse_integer(sides[0], 0, UINT16_MAX);
  device.set_point_register = parse_integer(sides[1], 0, UINT16_MAX);
  const bool is_eurotherms_map = device.reading_register == 1 && device.set_point_register == 2;
  device.mode_register = sides.size() == 3   ? parse_integer(sides[2], 0, UINT16_MAX)
                         : is_eurotherms_map ? ThermostatSettings::kEurothermModeRegister
                                             : 0;
}

}  // namespace

Options heating_options(HeatSettings& settings) {
  return {
      {"max-temperature-c",
       "CELSIUS",
       "The heat goes off above this, and no target may reach it",
       number_into(settings.most_c, kColdestC, kHottestC).in("°C"),
       {"highest temperature", Section::kThermostat}},
      {"heating-patience-s",
       "TIME",
       "It also goes off if heating shows no effect this long",
       number_into(settings.patience_s, 1, 1e5).in("s").or_else("600, or 120 for a bare heater"),
       {"patience with heating", Section::kThermostat}},
      {"heater-pid",
       "P,I,D",
       "A bare heater's share of power per K, and its two times in seconds",
       parsed_by([&settings](const std::string& text) {
         settings.gains = parse_gains(text);
       }).or_else("learnt"),
       {"heater's gains", Section::kArduino}},
      {"pictures", "DIR", "Where a programme's pictures go", folder_into(settings.picture_folder)}};
}

Options thermostat_options(HeatSettings& settings) {
  using enum Section;
  ThermostatSettings& device = settings.device;
  Choices models;
  for (const ThermostatDriver& driver : kThermostatDrivers)
    models.push_back({std::string(driver.name), std::string(driver.label)});
  const auto choose_model = [&settings](std::size_t index) {
    settings.driver = &kThermostatDrivers[index];
  };
  const auto choose_parity = [&device](std::size_t index) {
    device.parity = std::string_view("NEO")[index];
  };
  const auto choose_couple = [&device](std::size_t index) {
    device.thermocouple = std::string_view("BEJKNRST")[index];
  };
  const Choices couples = {{"b", "B"}, {"e", "E"}, {"j", "J"}, {"k", "K"},
                           {"n", "N"}, {"r", "R"}, {"s", "S"}, {"t", "T"}};
  Options options = {{"thermostat",
                      "DEVICE",
                      "The serial port of a bath, a furnace's controller or a heater",
                      text_into(device.device, OptionValue::Type::kSerialPort),
                      {"thermostat", kThermostatPort},
                      {"temperatures", "temperature-in-name"}},
                     {"thermostat-model",
                      "NAME",
                      "Its make",
                      choice_for(choose_model, models),
                      {"thermostat's model", kThermostat}},
                     {"thermostat-baud",
                      "RATE",
                      "Of its serial line",
                      integer_into(device.baud, 1200, 115200).or_else("the model's usual one"),
                      {"thermostat's baud rate", kThermostat}},
                     {"thermostat-probe",
                      "",
                      "Frames take their temperature from the bath's outside probe",
                      switch_into(device.reads_probe),
                      {"read the bath's outside probe", kThermostat}},
                     {"modbus-address",
                      "NUMBER",
                      "The controller's, on its line",
                      integer_into(device.address, 1, 247),
                      {"Modbus address", kModbus}},
                     {"modbus-parity",
                      "NAME",
                      "Of that line",
                      choice_for(choose_parity, {{"none"}, {"even"}, {"odd"}}).or_else("none"),
                      {"parity", kModbus}},
                     {"modbus-decimals",
                      "COUNT",
                      "That the controller's temperatures have: 1 if 3505 is 350.5 °C",
                      integer_into(device.decimals, 0, 2),
                      {"decimals of its readings", kModbus}},
                     {"modbus-registers",
                      "READING,SET_POINT[,MODE]",
                      "MODE holds 1 in manual mode, and 0 stands for none",
                      parsed_by([&device](const std::string& text) {
                        set_registers(text, device);
                      }).or_else("1,2,273, as on a Eurotherm"),
                      {"registers", kModbus}},
                     {"modbus-off-c",
                      "CELSIUS",
                      "The set point that stands for off",
                      number_into(device.off_c, kColdestC, kHottestC).in("°C"),
                      {"set point for off", kModbus}},
                     {"thermocouple",
                      "TYPE",
                      "On the Arduino",
                      choice_for(choose_couple, couples).or_else("k"),
                      {"thermocouple", kArduino}}};
  append(options, heating_options(settings));
  return options;
}

void check_target(const HeatSettings& settings, double celsius) {
  constexpr double kColdestTypeBC = 250;
  if (settings.device.thermocouple == 'B' && celsius < kColdestTypeBC) {
    throw UserError("a type B thermocouple cannot measure under {:g} °C, as {:g} is",
                    kColdestTypeBC, celsius);
  }
  if (!(celsius >= kColdestC && celsius < *settings.most_c)) {
    throw UserError(
        "a target has to be from {:g} °C to under the {:g} of --max-temperature-c, and {:g} is not",
        kColdestC, *settings.most_c, celsius);
  }
}

void check_heat_steps(const HeatSettings& settings, const Programme& programme) {
  for (const DoseStep& step : programme) {
    if (!step.uses_the_thermostat()) continue;
    if (!settings.is_wanted()) throw UserError("the step '{}' needs --thermostat", step.describe());
    if (step.kind == DoseStep::Kind::kTemperature && settings.most_c)
      check_target(settings, step.celsius);
    if (step.pictures > 0 && step.trigger == Trigger::kSoftware && !settings.picture_folder &&
        !settings.virtual_thermostat)
      throw UserError("the programme takes pictures, which need --pictures DIR");
  }
}

std::shared_ptr<Thermostat> open_thermostat(const HeatSettings& settings) {
  if (!settings.most_c) throw missing_option("max-temperature-c", "the thermostat");
  if (settings.virtual_thermostat) return settings.virtual_thermostat;
  if (settings.driver == nullptr) throw missing_option("thermostat-model", "the thermostat");
  ThermostatSettings device = settings.device;
  device.most_c = *settings.most_c;
  if (device.baud == 0) device.baud = settings.driver->usual_baud;
  Framing framing = settings.driver->framing;
  if (settings.driver->open == open_modbus && device.parity != 'N')
    framing = device.parity == 'E' ? Framing::k8E1 : Framing::k8O1;
  return settings.driver->open(Dialogue(open_serial_port(device.device, device.baud, framing),
                                        real_clock(), "the thermostat on " + device.device),
                               device);
}

}  // namespace tensio
