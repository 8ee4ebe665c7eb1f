#include "settings/programme_file.h"

#include <algorithm>
#include <cmath>
#include <sstream>

#include <fmt/format.h>

#include "common/drop_limits.h"
#include "common/errors.h"
#include "settings/step_keys.h"
#include "settings/step_table.h"

namespace tensio {
namespace {

using Kind = DoseStep::Kind;

constexpr int kProgrammeVersion = 1;

constexpr int kMostNestedRepeats = 3;

Held held_in(StepTable& table, Held otherwise) {
  return static_cast<Held>(table.choice("quantity").value_or(static_cast<int>(otherwise)));
}

void check_window(double window_s, double longest_wait_s) {
  if (window_s > longest_wait_s)
    throw UserError(ErrorCode::kConflict, "{} is longer than {}", OptionName{"window_seconds"},
                    OptionName{"max_seconds"});
}

DoseStep hold_of(StepTable& table) {
  constexpr std::array<const char*, 3> kTargets = {"area_mm2", "volume_mm3", "tension_mn_per_m"};
  DoseStep step{.kind = Kind::kHold, .seconds = table.needed("seconds")};
  std::optional<std::size_t> held = table.choice("quantity");
  for (std::size_t i = 0; i < kTargets.size(); ++i) {
    const std::optional<double> target = table.number(kTargets[i]);
    if (!target) continue;
    if (held.value_or(i) != i) throw UserError("only one quantity can be held");
    held = i;
    step.target = target;
  }
  step.held = static_cast<Held>(held.value_or(0));
  step.skin_reference = table.is_true("skin_reference");
  return step;
}

DoseStep grow_of(StepTable& table) {
  DoseStep step{.kind = Kind::kGrow,
                .held = Held::kVolume,
                .target = table.number("volume_mm3"),
                .worthington = table.number("worthington")};
  step.rate_ul_per_s = table.number("rate_ul_s").value_or(step.rate_ul_per_s);
  table.finish();
  if (step.target.has_value() == step.worthington.has_value())
    throw UserError(ErrorCode::kMissing, "it needs either {} or {}", OptionName{"volume_mm3"},
                    OptionName{"worthington"});
  return step;
}

DoseStep equilibrium_of(StepTable& table) {
  DoseStep step{.kind = Kind::kEquilibrium,
                .seconds = table.number("max_seconds").value_or(3600),
                .held = held_in(table, Held::kArea)};
  step.skin_reference = table.is_true("skin_reference");
  if (step.held == Held::kTension)
    throw UserError("a tension that is held cannot show its equilibrium");
  step.drift_mn_per_m_per_min =
      table.number("drift_mn_per_m_min").value_or(step.drift_mn_per_m_per_min);
  step.window_s = table.number("window_seconds").value_or(step.window_s);
  check_window(step.window_s, step.seconds);
  return step;
}

void add_fresh_drop(StepTable& table, Programme& steps) {
  DoseStep shed{.kind = Kind::kShed,
                .held = Held::kVolume,
                .drops = table.whole("drops", 1),
                .most_ul = table.needed("max_volume_ul")};
  const DoseStep grow = grow_of(table);
  shed.rate_ul_per_s = grow.rate_ul_per_s;
  steps.insert(steps.end(), {shed, grow});
}

DoseStep compression_of(StepTable& table) {
  DoseStep step{.kind = Kind::kCompression,
                .change = table.needed("change"),
                .frequency_hz = 1 / table.needed("period_seconds"),
                .cycles = table.whole("cycles")};
  step.seconds = step.cycles / step.frequency_hz;
  if (std::abs(step.change) < kLeastAmplitude)
    throw UserError("has to be more than nothing").of_option("change");
  return step;
}

void add_temperatures(StepTable& table, const std::vector<double>& temperatures_c,
                      Programme& steps) {
  constexpr double kLongestWindowS = 3600;
  DoseStep step{.kind = Kind::kTemperature,
                .seconds = table.number("max_seconds").value_or(7200),
                .held = held_in(table, Held::kNothing),
                .pictures = table.whole("pictures", 0),
                .trigger = static_cast<Trigger>(table.choice("trigger").value_or(0))};
  step.picture_s = table.number("picture_seconds").value_or(step.picture_s);
  Steadiness& steady = step.steadiness;
  steady.within_k = table.number("within_k").value_or(steady.within_k);
  steady.drift_k_per_min = table.number("drift_k_per_min").value_or(steady.drift_k_per_min);
  steady.window_s = table.number("window_seconds").value_or(steady.window_s);
  if (steady.window_s > kLongestWindowS)
    throw UserError(ErrorCode::kOutOfRange, "has to be a number from {:g} to {:g}", 1.0,
                    kLongestWindowS)
        .of_option("window_seconds");
  check_window(steady.window_s, step.seconds);
  for (const double celsius : temperatures_c) {
    step.celsius = celsius;
    steps.push_back(step);
  }
}

// A list, or from one end to the other in equal ratios, or differences.
std::vector<double> sweep_of(StepTable& table, const std::string& list_key, const std::string& unit,
                             bool in_ratios = true) {
  std::vector<double> values = table.list(list_key);
  if (!values.empty()) return values;
  const double from = table.needed("from" + unit);
  const double to = table.needed("to" + unit);
  const int points = table.whole("points");
  for (int i = 0; i < points; ++i) {
    const double share = i / (points - 1.0);
    values.push_back(in_ratios ? from * std::pow(to / from, share) : std::lerp(from, to, share));
  }
  return values;
}

void add_sines(StepTable& table, const std::vector<double>& frequencies_hz,
               const std::vector<double>& amplitudes, Programme& steps) {
  const int cycles = table.whole("cycles");
  const double rest_s = table.number("rest_seconds").value_or(0);
  for (const double frequency_hz : frequencies_hz) {
    for (const double amplitude : amplitudes) {
      steps.push_back({.kind = Kind::kSine,
                       .seconds = cycles / frequency_hz,
                       .amplitude = amplitude,
                       .frequency_hz = frequency_hz,
                       .cycles = cycles});
      if (rest_s > 0) steps.push_back({.kind = Kind::kHold, .seconds = rest_s});
    }
  }
}

void check_length(std::size_t steps) {
  if (steps > kMostSteps) throw UserError("a programme may have {} steps", kMostSteps);
}

Programme steps_in(const toml::array& tables, const std::string& prefix, int depth);

void add_repeat(StepTable& table, const std::string& name, int depth, Programme& steps) {
  const int times = table.whole("times");
  const toml::node* inner = table.find("step");
  table.finish();
  if (depth == kMostNestedRepeats) throw UserError("repeats may be {} deep", kMostNestedRepeats);
  if (inner == nullptr || !inner->is_array_of_tables())
    throw UserError("it needs steps of its own, each under [[{}]]",
                    listed(std::vector<std::string>(depth + 2, "step"), "."));
  const Programme group = steps_in(*inner->as_array(), name + ".", depth + 1);
  check_length(steps.size() + times * group.size());
  for (int round = 1; round <= times; ++round) {
    for (DoseStep step : group) {
      step.round = fmt::format("{}{}round {} of {}", step.round, step.round.empty() ? "" : " in ",
                               round, times);
      steps.push_back(std::move(step));
    }
  }
}

void add_step(StepTable table, const std::string& name, int depth, Programme& steps) {
  constexpr std::array<std::string_view, 14> kKinds = {"hold",
                                                       "sine",
                                                       "step",
                                                       "ramp",
                                                       "grow",
                                                       "equilibrium",
                                                       "frequency_sweep",
                                                       "amplitude_sweep",
                                                       "fresh_drop",
                                                       "compression",
                                                       "repeat",
                                                       "temperature",
                                                       "temperature_sweep",
                                                       "heat_off"};
  const std::optional<std::size_t> choice = table.choice("kind", kKinds);
  if (!choice) throw UserError("it needs a kind: {}", listed(kKinds));
  const std::string_view kind = kKinds[*choice];
  if (kind == "hold") {
    steps.push_back(hold_of(table));
  } else if (kind == "grow") {
    steps.push_back(grow_of(table));
  } else if (kind == "equilibrium") {
    steps.push_back(equilibrium_of(table));
  } else if (kind == "fresh_drop") {
    add_fresh_drop(table, steps);
  } else if (kind == "compression") {
    steps.push_back(compression_of(table));
  } else if (kind == "repeat") {
    add_repeat(table, name, depth, steps);
  } else if (kind == "temperature") {
    add_temperatures(table, {table.needed("celsius")}, steps);
  } else if (kind == "temperature_sweep") {
    add_temperatures(table, sweep_of(table, "temperatures_c", "_c", false), steps);
  } else if (kind == "heat_off") {
    steps.push_back({.kind = Kind::kHeatOff, .held = Held::kNothing});
  } else if (kind == "step" || kind == "ramp") {
    steps.push_back({.kind = kind == "step" ? Kind::kStep : Kind::kRamp,
                     .seconds = table.needed("seconds"),
                     .change = table.needed("change")});
  } else {
    const std::vector<double> frequencies_hz = kind == "frequency_sweep"
                                                   ? sweep_of(table, "frequencies_hz", "_hz")
                                                   : std::vector{table.needed("frequency_hz")};
    add_sines(table, frequencies_hz,
              kind == "amplitude_sweep" ? sweep_of(table, "amplitudes", "_amplitude")
                                        : std::vector{table.needed("amplitude")},
              steps);
  }
  table.finish();
  check_length(steps.size());
}

Programme steps_in(const toml::array& tables, const std::string& prefix, int depth) {
  Programme steps;
  int number = 0;
  for (const toml::node& node : tables) {
    const std::string name = prefix + std::to_string(++number);
    try {
      add_step(StepTable(*node.as_table()), name, depth, steps);
    } catch (const UserError& error) {
      throw error.in_step(name, node.source().begin.line);
    }
  }
  return steps;
}

}  // namespace

std::string programme_as_json(std::string_view text, const std::string& file_name) {
  parse_programme(text, file_name);
  const toml::table file = parse_toml(text, file_name);
  std::ostringstream json;
  json << toml::json_formatter(file);
  return json.str();
}

Programme parse_programme(std::string_view text, const std::string& file_name) {
  const toml::table file = parse_toml(text, file_name);
  for (const auto& [key, node] : file) {
    const bool good = key == "version" ? node.value_or(0) == kProgrammeVersion
                                       : key == "step" && node.is_array_of_tables();
    if (good) continue;
    throw UserError(
        "{}", key == "version"
                  ? fmt::format("this tensio reads programmes of version {}", kProgrammeVersion)
                  : fmt::format("'{}' is out of place; each step starts with [[step]]", key.str()))
        .in_file(file_name, node.source().begin.line);
  }
  if (!file.contains("step")) throw UserError("it has no [[step]]").in_file(file_name);
  try {
    return steps_in(*file["step"].as_array(), "", 0);
  } catch (const UserError& error) {
    throw error.in_file(file_name);
  }
}

}  // namespace tensio
