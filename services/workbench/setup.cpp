#include "workbench/setup.h"

#include "common/text_file.h"
#include "materials/fluids.h"
#include "present/page/page_wording.h"
#include "runfile/data_folder.h"
#include "settings/settings_file.h"
#include "setup/measure_options.h"
#include "setup/settings_message.h"

namespace tensio {
namespace {

constexpr int kRigSidePx = 400;

Options options_of(StationSettings& station) {
  Options options = measure_options(station.tracker);
  append(options, source_options(station.tracker));
  append(options, dose_options(station.dose));
  append(options, thermostat_options(station.heat));
  return options;
}

// The set-up keeps a camera's exposure and its pump while a file is open, which has no use for
// them.
bool is_in_use(Section section, const OptionTexts& setup, const SessionPlan& plan) {
  using enum Section;
  const bool is_a_camera = !plan.rig && !plan.input.is_file();
  switch (section) {
    case kFrameRate:
      return !plan.rig;
    case kAnyCamera:
    case kThermostatPort:
      return is_a_camera;
    case kDirectCamera:
      return is_a_camera && plan.input.kind != Input::Kind::kBrowser;
    case kPumpPort:
    case kPumpLimits:
      return is_a_camera || plan.rig;
    case kPump:
      return is_a_camera && setup.contains("pump");
    case kThermostat:
    case kModbus:
    case kArduino:
      return is_a_camera && setup.contains("thermostat");
    default:
      return section != kSource;
  }
}

void check_port(const Option& option, const std::string& port, const Catalogue& catalogue,
                const SessionPlan& plan) {
  // A real pump would be steered by a drop that it does not move.
  if (plan.rig)
    throw UserError(ErrorCode::kConflict, "the virtual rig cannot drive a real {}", option.name);
  if (std::ranges::count(catalogue.ports(), port) == 0)
    throw UserError("the {}'s port is not in the list; is it plugged in?", option.name);
}

// The command line that measures the same, for a report.
std::vector<std::string> command_for(const Input& input, const OptionTexts& used) {
  std::vector<std::string> words = {"tensio", input.is_file() ? "analyze" : "serve",
                                    input.public_name()};
  StationSettings unused;
  const Options options = options_of(unused);
  for (const auto& [key, value] : used)
    words.push_back(fmt::format("--{}={}", find_option(options, key)->name, value));
  return words;
}

// The virtual drop is what the user says that it is, so that the numbers come out true.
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

const Options& setup_options() {
  static StationSettings defaults;
  static const Options options = [] {
    Options all = {{.name = kSourceKey,
                    .value = {OptionValue::Type::kChoice},
                    .role = {"camera or file", Section::kSource}}};
    append(all, with_fields(options_of(defaults)));
    return all;
  }();
  return options;
}

void set_options_from(const OptionTexts& setup, const Options& options,
                      const std::filesystem::path& data_folder, TrackerSettings& tracker) {
  for (const auto& [key, value] : setup) {
    const Option* option = find_option(options, key);
    if (option == nullptr) continue;
    if (key != kCalibrationKey) {
      set_option(*option, value, key);
      continue;
    }
    const std::filesystem::path path = path_in(data_folder, value);
    if (!std::filesystem::is_regular_file(path))
      throw UserError("is not in the list").of_option(key);
    set_calibration(tracker, value, read_text_file(path, kLargestSettingsBytes));
  }
}

SessionPlan plan_of(const OptionTexts& setup, const RunLabels& labels, const Catalogue& catalogue,
                    const std::filesystem::path& data_folder) {
  SessionPlan plan{
      .station = {.speed = 0, .stay = true, .labels = labels, .data_folder = data_folder}};
  const std::string source = text_in(setup, kSourceKey);
  if (source == kRigSource) {
    plan.rig.emplace();
  } else {
    plan.input = catalogue.input_of(source);
  }
  plan.uses_the_rigs_pump = plan.rig && text_in(setup, "pump") == kVirtualPort;

  OptionTexts used;
  for (const auto& [key, value] : setup) {
    const Option& option = *find_option(setup_options(), key);
    const bool is_a_port = option.value.type == OptionValue::Type::kSerialPort;
    if (!is_in_use(option.role.section, setup, plan) || (is_a_port && plan.uses_the_rigs_pump))
      continue;
    if (is_a_port) check_port(option, value, catalogue, plan);
    used[key] = value;
  }
  if (const auto mmol_per_l = labels.concentration_mmol_per_l())
    used["concentration_mmol_l"] = fmt::format("{}", *mmol_per_l);
  set_options_from(used, options_of(plan.station), data_folder, plan.station.tracker);
  plan.station.tracker.thermometer.from_thermostat = plan.station.heat.is_wanted();
  resolve(plan.station.tracker);

  if (plan.rig) plan.rig = rig_for(plan.station.tracker, labels);
  // No command line opens the rig or the browser's camera.
  if (!plan.rig && source != kBrowserSource) plan.command = command_for(plan.input, used);
  return plan;
}

OptionTexts for_a_file(OptionTexts setup, const Catalogue& catalogue) {
  if (!catalogue.is_a_camera(text_in(setup, kSourceKey))) setup.erase(kSourceKey);
  if (text_in(setup, "pump") == kVirtualPort) setup.erase("pump");
  return setup;
}

}  // namespace tensio
