#include "doser/dose_settings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/errors.h"
#include "common/text_file.h"
#include "settings/programme_file.h"

namespace tensio {

void read_programme(const std::string& path, DoseSettings& settings) {
  // Room for the most steps, with 400 letters each.
  constexpr std::size_t kLargestProgrammeBytes = 4000 << 10;
  settings.programme_text = read_text_file(path, kLargestProgrammeBytes);
  settings.programme = parse_programme(settings.programme_text, path);
}

Options limit_options(DoseLimits& limits) {
  return {{"max-rate-ul-s",
           "RATE",
           "The fastest that the pump may run, in µL/s",
           number_into(limits.rate_ul_per_s, 1e-3, 160).in("µL/s"),
           {"fastest rate", Section::kPumpLimits}},
          {"max-volume-ul",
           "VOLUME",
           "The furthest that it may go, either way, until the syringe is refilled",
           number_into(limits.travel_ul, 1e-3, 1e5).in("µL"),
           {"furthest travel until refilled", Section::kPumpLimits}}};
}

Options dose_options(DoseSettings& settings) {
  using enum Section;
  Choices models;
  for (const PumpDriver& driver : kPumpDrivers)
    models.push_back({std::string(driver.name), std::string(driver.label)});
  const auto choose_model = [&settings](std::size_t index) {
    settings.driver = &kPumpDrivers[index];
  };
  const auto choose_axis = [&settings](std::size_t index) {
    settings.device.axis = std::array{"X", "Y", "Z", "-X", "-Y", "-Z"}[index];
  };
  Options options = {
      {"program", "FILE", "Steps for the pump and the thermostat, which start with the service",
       parsed_by([&settings](const std::string& path) { read_programme(path, settings); },
                 OptionValue::Type::kFile)},
      {"pump",
       "DEVICE",
       "The serial port of a syringe pump, or 'bus' to only publish the rates",
       text_into(settings.pump, OptionValue::Type::kSerialPort),
       {"pump", kPumpPort}},
      {"pump-model",
       "NAME",
       "Its make",
       choice_for(choose_model, models).or_else(models[0].name),
       {"pump's model", kPump}},
      {"syringe-mm",
       "DIAMETER",
       "The syringe's inner diameter",
       number_into(settings.device.syringe_mm, 0.1, 50).in("mm"),
       {"syringe's inner diameter", kPump}},
      {"refilled", "", "The syringe was refilled, so --max-volume-ul counts from where it is now",
       switch_into(settings.is_refilled)},
      {"pump-baud",
       "RATE",
       "Of its serial line",
       integer_into(settings.device.baud, 300, 921600).or_else("the model's usual one"),
       {"pump's baud rate", kPump}},
      {"pump-address",
       "NUMBER",
       "On that line",
       integer_into(settings.device.address, 0, 99),
       {"pump's address", kPump}},
      {"pump-axis",
       "NAME",
       "Of a GRBL board, with a minus if that way infuses",
       choice_for(choose_axis, {{"x"}, {"y"}, {"z"}, {"-x"}, {"-y"}, {"-z"}}).or_else("x"),
       {"axis, for GRBL", kPump}}};
  append(options, limit_options(settings.limits));
  return options;
}

std::shared_ptr<Pump> open_pump(const DoseSettings& settings) {
  if (settings.virtual_pump) return settings.virtual_pump;
  if (!settings.pump && std::ranges::none_of(*settings.programme, &DoseStep::uses_the_pump))
    return nullptr;
  if (!settings.pump)
    throw UserError(
        "--program needs --pump: a serial port, or 'bus'; 'tensio rehearse' needs none");
  if (*settings.pump == kBusPump) return nullptr;
  if (settings.device.syringe_mm == 0) throw missing_option("syringe-mm", "the pump");
  PumpSettings device = settings.device;
  device.device = *settings.pump;
  device.most_rate_ul_per_s = settings.limits.rate_ul_per_s;
  if (device.baud == 0) device.baud = settings.driver->usual_baud;
  return settings.driver->open(Dialogue(open_serial_port(device.device, device.baud), real_clock(),
                                        "the pump on " + device.device),
                               device);
}

std::shared_ptr<PlungerRecord> open_plunger_record(const DoseSettings& settings) {
  if (settings.virtual_plunger) return settings.virtual_plunger;
  if (!settings.names_a_port()) return std::make_shared<PlungerRecord>();
  PumpSettings device = settings.device;
  device.device = *settings.pump;
  return std::make_shared<PlungerRecord>(plunger_file_for(device), device.bore_mm2());
}

}  // namespace tensio
