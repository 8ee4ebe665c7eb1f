#include "settings/programme_file.h"

#include <algorithm>
#include <cmath>
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/drop_limits.h"
#include "common/errors.h"
#include "settings/step_table.h"

namespace tensio {
namespace {

using Kind = DoseStep::Kind;

constexpr int kProgrammeVersion = 1;
constexpr std::size_t kMostSteps = 10'000;
constexpr int kMostNestedRepeats = 3;

constexpr Range kSeconds = {0.1, 1e7};
constexpr Range kFrequency = {1e-5, 2, "; no syringe pump follows faster"};
constexpr Range kAmplitude = {1e-3, 0.5, "; it is a share of the area, so 5 % is 0.05"};
constexpr Range kChange = {-0.8, 4, "; it is a share of the area, so 5 % is 0.05"};
constexpr Range kSize = {1e-3, 1e5};
constexpr Range kRate = {1e-3, 1e3};
constexpr Range kWindow = {1, 1e6};
constexpr Range kCelsius = {kColdestC, kHottestC};

Held held_in(StepTable& table, Held otherwise) {
  return static_cast<Held>(
      table.choice("quantity", kHeldNames).value_or(static_cast<int>(otherwise)));
}

DoseStep hold_of(StepTable& table) {
  constexpr std::array<const char*, 3> kTargets = {"area_mm2", "volume_mm3", "tension_mn_per_m"};
  DoseStep step{.kind = Kind::kHold, .seconds = table.needed("seconds", kSeconds)};
  std::optional<std::size_t> held = table.choice("quantity", kHeldNames);
  for (std::size_t i = 0; i < kTargets.size(); ++i) {
    const std::optional<double> target = table.number(kTargets[i], kSize);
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
                .target = table.number("volume_mm3", kSize),
                .worthington = table.number("worthington", {0.1, 0.85})};
  step.rate_ul_per_s = table.number("rate_ul_s", kRate).value_or(step.rate_ul_per_s);
  table.finish();
  if (step.target.has_value() == step.worthington.has_value())
    throw UserError("it needs either volume_mm3 or worthington");
  return step;
}

DoseStep equilibrium_of(StepTable& table) {
  DoseStep step{.kind = Kind::kEquilibrium,
                .seconds = table.number("max_seconds", kSeconds).value_or(3600),
                .held = held_in(table, Held::kArea)};
  step.skin_reference = table.is_true("skin_reference");
  if (step.held == Held::kTension)
    throw UserError("a tension that is held cannot show its equilibrium");
  step.drift_mn_per_m_per_min =
      table.number("drift_mn_per_m_min", {1e-4, 1e3}).value_or(step.drift_mn_per_m_per_min);
  step.window_s = table.number("window_seconds", kWindow).value_or(step.window_s);
  if (step.window_s > step.seconds) throw UserError("window_seconds is longer than max_seconds");
  return step;
}

void add_fresh_drop(StepTable& table, Programme& steps) {
  DoseStep shed{.kind = Kind::kShed,
                .held = Held::kVolume,
                .drops = table.whole("drops", {1, 1000}, 1),
                .most_ul = table.needed("max_volume_ul", kSize)};
  const DoseStep grow = grow_of(table);
  shed.rate_ul_per_s = grow.rate_ul_per_s;
  steps.insert(steps.end(), {shed, grow});
}

DoseStep compression_of(StepTable& table) {
  DoseStep step{.kind = Kind::kCompression,
                .change = table.needed("change", kChange),
                .frequency_hz =
                    1 / table.needed("period_seconds", {1 / kFrequency.most, 1 / kFrequency.least}),
                .cycles = table.whole("cycles", {1, 1e6})};
  step.seconds = step.cycles / step.frequency_hz;
  if (std::abs(step.change) < kAmplitude.least)
    throw UserError("change has to be more than nothing");
  return step;
}

void add_temperatures(StepTable& table, const std::vector<double>& temperatures_c,
                      Programme& steps) {
  constexpr std::array<std::string_view, 2> kTriggers = {"software", "relay"};
  DoseStep step{.kind = Kind::kTemperature,
                .seconds = table.number("max_seconds", kSeconds).value_or(7200),
                .held = held_in(table, Held::kNothing),
                .pictures = table.whole("pictures", {0, 1000}, 0),
                .trigger = static_cast<Trigger>(table.choice("trigger", kTriggers).value_or(0))};
  step.picture_s = table.number("picture_seconds", {0.5, 1e5}).value_or(step.picture_s);
  Steadiness& steady = step.steadiness;
  steady.within_k = table.number("within_k", {0.01, 100}).value_or(steady.within_k);
  steady.drift_k_per_min =
      table.number("drift_k_per_min", {1e-4, 1e3}).value_or(steady.drift_k_per_min);
  steady.window_s = table.number("window_seconds", {1, 3600}).value_or(steady.window_s);
  if (steady.window_s > step.seconds) throw UserError("window_seconds is longer than max_seconds");
  for (const double celsius : temperatures_c) {
    step.celsius = celsius;
    steps.push_back(step);
  }
}

// A list, or from one end to the other in equal ratios, or differences.
std::vector<double> sweep_of(StepTable& table, const std::string& list_key, const std::string& unit,
                             const Range& range, bool in_ratios = true) {
  std::vector<double> values = table.list(list_key, range);
  if (!values.empty()) return values;
  const double from = table.needed("from" + unit, range);
  const double to = table.needed("to" + unit, range);
  const int points = table.whole("points", {2, kMostInASweep});
  for (int i = 0; i < points; ++i) {
    const double share = i / (points - 1.0);
    values.push_back(in_ratios ? from * std::pow(to / from, share) : std::lerp(from, to, share));
  }
  return values;
}

void add_sines(StepTable& table, const std::vector<double>& frequencies_hz,
               const std::vector<double>& amplitudes, Programme& steps) {
  const int cycles = table.whole("cycles", {1, 1e6});
  const double rest_s = table.number("rest_seconds", {0, kSeconds.most}).value_or(0);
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

// An error of a step, which already says where that is.
struct PlacedError {
  std::size_t line;
  std::string text;
};

void check_length(std::size_t steps) {
  if (steps > kMostSteps) throw UserError(fmt::format("a programme may have {} steps", kMostSteps));
}

Programme steps_in(const toml::array& tables, const std::string& prefix, int depth);

void add_repeat(StepTable& table, const std::string& name, int depth, Programme& steps) {
  const int times = table.whole("times", {1, kMostSteps});
  const toml::node* inner = table.find("step");
  table.finish();
  if (depth == kMostNestedRepeats)
    throw UserError(fmt::format("repeats may be {} deep", kMostNestedRepeats));
  if (inner == nullptr || !inner->is_array_of_tables())
    throw UserError(fmt::format("it needs steps of its own, each under [[{}]]",
                                fmt::join(std::vector<std::string>(depth + 2, "step"), ".")));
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
  if (!choice) throw UserError(fmt::format("it needs a kind: {}", fmt::join(kKinds, ", ")));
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
    add_temperatures(table, {table.needed("celsius", kCelsius)}, steps);
  } else if (kind == "temperature_sweep") {
    add_temperatures(table, sweep_of(table, "temperatures_c", "_c", kCelsius, false), steps);
  } else if (kind == "heat_off") {
    steps.push_back({.kind = Kind::kHeatOff, .held = Held::kNothing});
  } else if (kind == "step" || kind == "ramp") {
    steps.push_back({.kind = kind == "step" ? Kind::kStep : Kind::kRamp,
                     .seconds = table.needed("seconds", kSeconds),
                     .change = table.needed("change", kChange)});
  } else {
    const std::vector<double> frequencies_hz =
        kind == "frequency_sweep" ? sweep_of(table, "frequencies_hz", "_hz", kFrequency)
                                  : std::vector{table.needed("frequency_hz", kFrequency)};
    add_sines(table, frequencies_hz,
              kind == "amplitude_sweep" ? sweep_of(table, "amplitudes", "_amplitude", kAmplitude)
                                        : std::vector{table.needed("amplitude", kAmplitude)},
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
      throw PlacedError{node.source().begin.line, fmt::format("step {}: {}", name, error.what())};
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
    throw UserError(fmt::format(
        "{}:{}: {}", file_name, node.source().begin.line,
        key == "version"
            ? fmt::format("this tensio reads programmes of version {}", kProgrammeVersion)
            : fmt::format("'{}' is out of place; each step starts with [[step]]", key.str())));
  }
  if (!file.contains("step")) throw UserError(fmt::format("{}: it has no [[step]]", file_name));
  try {
    return steps_in(*file["step"].as_array(), "", 0);
  } catch (const PlacedError& error) {
    throw UserError(fmt::format("{}:{}: {}", file_name, error.line, error.text));
  }
}

}  // namespace tensio
