#include "workbench/setup.h"

#include <random>

#include "common/text_file.h"
#include "materials/fluids.h"
#include "runfile/data_folder.h"
#include "settings/settings_file.h"
#include "tracker/settings_message.h"

namespace tensio {
namespace {

constexpr int kRigSidePx = 400;

bool has_key(const Options& options, const std::string& key) {
  return std::ranges::any_of(options,
                             [&](const Option& option) { return setting_key(option.name) == key; });
}

Options device_options(StationSettings& settings) {
  Options options = dose_options(settings.dose);
  append(options, thermostat_options(settings.heat));
  std::erase_if(options, [](const Option& option) {
    return option.value_name == "FILE" || option.value_name == "DIR" || option.name == "refilled";
  });
  return options;
}

bool is_a_camera_setting(const std::string& key) {
  TrackerSettings unused;
  return has_key(source_options(unused), key) && !key.starts_with("temperature");
}

void set_devices(const Setup& setup, const Catalogue& catalogue, SessionPlan& plan) {
  for (const Option& option : device_options(plan.station)) {
    const auto given = setup.find(setting_key(option.name));
    if (given == setup.end()) continue;
    if (option.value_name == "DEVICE") {
      if (plan.rig && option.name == "pump" && given->second == kVirtualPort) {
        plan.uses_the_rigs_pump = true;
        continue;
      }
      // A real pump would be steered by a drop that it does not move.
      if (plan.rig)
        throw UserError(fmt::format("the virtual rig cannot drive a real {}", option.name));
      if (std::ranges::count(catalogue.ports(), given->second) == 0)
        throw UserError(
            fmt::format("the {}'s port is not in the list; is it plugged in?", option.name));
    }
    set_option({option.name, given->second, ""}, {option});
  }
}

// It is what the user says that it is, so that the numbers come out true.
RigSettings rig_for(const TrackerSettings& tracker, const RunLabels& labels) {
  const MeasureSettings measure = resolve(tracker);
  RigSettings rig{.evaporation_ul_per_s = 0};
  dissolve_surfactant(rig, labels.concentration.value_or(0));
  FilmSettings& drop = rig.drop;
  drop.camera = {.width_px = kRigSidePx, .height_px = kRigSidePx};
  drop.holder_mm = measure.needle_mm.value_or(drop.holder_mm);
  drop.delta_rho_kg_per_m3 = measure.delta_rho_kg_per_m3.value_or(drop.delta_rho_kg_per_m3);
  const bool floats =
      ambient_density_at(tracker, tracker.temperature_c) > drop.delta_rho_kg_per_m3 / 2 &&
      tracker.drop_density && fluid_named(*tracker.drop_density) != fluid_named("water");
  drop.geometry = measure.geometry.value_or(floats ? Geometry::kRising : Geometry::kPendant);
  drop.seed = std::random_device()();
  return rig;
}

}  // namespace

bool belongs_in_a_setup(const std::string& key) {
  StationSettings unused;
  return key == "source" || has_key(measure_options(unused.tracker), key) ||
         is_a_camera_setting(key) || has_key(device_options(unused), key);
}

Setup measuring_part(const Setup& setup) {
  TrackerSettings unused;
  const Options options = measure_options(unused);
  Setup part = setup;
  std::erase_if(part, [&](const auto& entry) { return !has_key(options, entry.first); });
  return part;
}

SessionPlan plan_of(Setup setup, const RunLabels& labels, const Catalogue& catalogue,
                    const std::filesystem::path& data_folder) {
  const std::string source = setup["source"];
  if (const auto mmol_per_l = labels.concentration_mmol_per_l())
    setup["concentration_mmol_l"] = fmt::format("{}", *mmol_per_l);
  const Setup measuring = measuring_part(setup);
  v1::Settings given;
  for (const auto& [key, value] : setup) {
    if (!belongs_in_a_setup(key)) throw UserError(fmt::format("the page cannot set '{}'", key));
    if (measuring.contains(key) || (is_a_camera_setting(key) && source != kRigSource))
      (*given.mutable_values())[key] = value;
  }
  if (setup.contains("calibration")) {
    const std::filesystem::path path = path_in(data_folder, setup["calibration"]);
    if (!std::filesystem::is_regular_file(path))
      throw UserError("that calibration is not in the list");
    given.set_calibration(read_text_file(path, kLargestSettingsBytes));
  }
  SessionPlan plan;
  plan.station = {.tracker = settings_of(overlaid({}, given)),
                  .speed = 0,
                  .stay = true,
                  .labels = labels,
                  .data_folder = data_folder};
  if (source == kRigSource) {
    plan.rig = rig_for(plan.station.tracker, labels);
  } else {
    plan.input = catalogue.input_of(source);
  }
  // No command line opens the rig or the browser's camera.
  if (source != kRigSource && source != kBrowserSource) {
    plan.command = flags_of(for_a_file(setup, catalogue));
    std::erase_if(plan.command,
                  [](const std::string& flag) { return flag.starts_with("--source="); });
    plan.command.insert(plan.command.begin(), {"tensio", plan.input.is_file() ? "analyze" : "serve",
                                               plan.input.public_name()});
  }
  set_devices(setup, catalogue, plan);
  plan.station.tracker.thermometer.from_thermostat = plan.station.heat.is_wanted();
  return plan;
}

Setup for_a_file(Setup setup, const Catalogue& catalogue) {
  std::erase_if(setup, [&](const auto& entry) {
    return (entry.first == "source" && !catalogue.is_a_camera(entry.second)) ||
           (entry.first == "pump" && entry.second == kVirtualPort);
  });
  return setup;
}

std::vector<std::string> flags_of(const Setup& setup) {
  std::vector<std::string> flags;
  flags.reserve(setup.size());
  for (const auto& [key, value] : setup) {
    std::string name = key;
    std::ranges::replace(name, '_', '-');
    flags.push_back(fmt::format("--{}={}", name, value));
  }
  return flags;
}

}  // namespace tensio
