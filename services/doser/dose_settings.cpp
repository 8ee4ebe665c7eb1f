#include "doser/dose_settings.h"

#include "common/errors.h"
#include "common/text_file.h"
#include "settings/programme_file.h"
#include "settings/settings_file.h"

namespace tensio {

void read_programme(const std::string& path, DoseSettings& settings) {
  settings.programme_text = read_text_file(path, kLargestSettingsBytes);
  settings.programme = parse_programme(settings.programme_text, path);
}

Options limit_options(DoseLimits& limits) {
  return {{"max-rate-ul-s", "RATE", "The fastest that the pump may run, in µL/s (default 5)",
           number_into(limits.rate_ul_per_s, 1e-3, 160)},
          {"max-volume-ul", "VOLUME",
           "The furthest that it may go from its start, either way (default 100)",
           number_into(limits.travel_ul, 1e-3, 1e5)}};
}

Options dose_options(DoseSettings& settings) {
  Options options = {
      {"program", "FILE", "Steps for the pump, which start once a drop is measured",
       [&settings](const std::string& path) { read_programme(path, settings); }},
      {"pump", "DEVICE", "The serial port of an NE-1000 pump, or 'bus' to only publish the rates",
       text_into(settings.pump)},
      {"syringe-mm", "DIAMETER", "The syringe's inner diameter",
       number_into(settings.ne1000.syringe_mm, 0.1, 50)},
      {"pump-baud", "RATE", "Default 19200", integer_into(settings.ne1000.baud, 300, 19200)},
      {"pump-address", "NUMBER", "Default 0", integer_into(settings.ne1000.address, 0, 99)}};
  append(options, limit_options(settings.limits));
  return options;
}

std::shared_ptr<Pump> open_pump(const DoseSettings& settings) {
  if (settings.virtual_pump) return settings.virtual_pump;
  if (!settings.pump)
    throw UserError(
        "--program needs --pump: a serial port, or 'bus'; 'tensio rehearse' needs none");
  if (*settings.pump == kBusPump) return nullptr;
  if (settings.ne1000.syringe_mm == 0) throw UserError("the pump needs --syringe-mm");
  Ne1000Settings ne1000 = settings.ne1000;
  ne1000.device = *settings.pump;
  ne1000.most_rate_ul_per_s = settings.limits.rate_ul_per_s;
  return open_ne1000(ne1000);
}

}  // namespace tensio
