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
  return {{"max-rate-ul-s", "RATE", "The fastest that the pump may run, in µL/s (default 5)",
           number_into(limits.rate_ul_per_s, 1e-3, 160)},
          {"max-volume-ul", "VOLUME",
           "The furthest that it may go, either way, until the syringe is refilled (default 100)",
           number_into(limits.travel_ul, 1e-3, 1e5)}};
}

Options dose_options(DoseSettings& settings) {
  std::vector<std::string_view> models;
  models.reserve(kPumpDrivers.size());
  for (const PumpDriver& driver : kPumpDrivers) models.push_back(driver.name);
  Options options = {
      {"program", "FILE", "Steps for the pump and the thermostat, which start with the service",
       [&settings](const std::string& path) { read_programme(path, settings); }},
      {"pump", "DEVICE", "The serial port of a syringe pump, or 'bus' to only publish the rates",
       text_into(settings.pump)},
      {"pump-model", "NAME",
       fmt::format("One of {} (default {})", fmt::join(models, ", "), models[0]),
       [&settings, models](const std::string& text) {
         settings.driver = &kPumpDrivers[parse_choice(text, models)];
       }},
      {"syringe-mm", "DIAMETER", "The syringe's inner diameter",
       number_into(settings.device.syringe_mm, 0.1, 50)},
      {"refilled", "", "The syringe was refilled, so --max-volume-ul counts from where it is now",
       switch_into(settings.is_refilled)},
      {"pump-baud", "RATE", "Default 19200 for ne1000, and 115200 for the others",
       integer_into(settings.device.baud, 300, 921600)},
      {"pump-address", "NUMBER", "Default 0", integer_into(settings.device.address, 0, 99)},
      {"pump-axis", "NAME",
       "Of a GRBL board: x (default), y or z, with a minus if that way infuses",
       [&settings](const std::string& text) {
         constexpr std::array<std::string_view, 6> kAxes = {"x", "y", "z", "-x", "-y", "-z"};
         settings.device.axis =
             std::array{"X", "Y", "Z", "-X", "-Y", "-Z"}[parse_choice(lower_case(text), kAxes)];
       }}};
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
  if (settings.device.syringe_mm == 0) throw UserError("the pump needs --syringe-mm");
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
