#include "settings/programme_file.h"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"
#include "settings/toml_text.h"

namespace tensio {
namespace {

using Kind = DoseStep::Kind;

constexpr int kProgrammeVersion = 1;
constexpr std::size_t kMostSteps = 10'000;
constexpr std::size_t kMostInASweep = 100;

struct Range {
  double least;
  double most;
  const char* hint = "";
};
constexpr Range kSeconds = {0.1, 1e7};
constexpr Range kFrequency = {1e-5, 2, "; no syringe pump follows faster"};
constexpr Range kAmplitude = {1e-3, 0.5, "; it is a share of the area, so 5 % is 0.05"};
constexpr Range kChange = {-0.8, 4, "; it is a share of the area, so 5 % is 0.05"};
constexpr Range kSize = {1e-3, 1e5};

// Hands out a step's values, and knows at the end which were never asked for.
class StepTable {
 public:
  explicit StepTable(const toml::table& table) : table_(table) {}

  std::optional<double> number(const std::string& key, const Range& range) {
    const toml::node* node = find(key);
    return node != nullptr ? std::optional(checked(*node, key, range)) : std::nullopt;
  }

  double needed(const std::string& key, const Range& range) {
    const std::optional<double> value = number(key, range);
    if (!value && missing_.empty()) missing_ = key;
    return value.value_or(range.least);
  }

  int whole(const std::string& key, const Range& range) {
    const double value = needed(key, range);
    if (value != std::floor(value))
      throw UserError(fmt::format("{} has to be a whole number", key));
    return static_cast<int>(value);
  }

  std::vector<double> list(const std::string& key, const Range& range) {
    const toml::node* node = find(key);
    if (node == nullptr) return {};
    if (!node->is_array() || node->as_array()->empty() || node->as_array()->size() > kMostInASweep)
      throw UserError(fmt::format("{} has to be a [list] of up to {} numbers", key, kMostInASweep));
    std::vector<double> values;
    for (const toml::node& item : *node->as_array()) values.push_back(checked(item, key, range));
    return values;
  }

  std::optional<std::size_t> choice(const std::string& key,
                                    std::span<const std::string_view> choices) {
    const toml::node* node = find(key);
    try {
      return node != nullptr ? std::optional(parse_choice(node->value_or(""), choices))
                             : std::nullopt;
    } catch (const UserError& error) {
      throw UserError(fmt::format("{} {}", key, error.what()));
    }
  }

  // A misspelt key is named before the one that it leaves missing.
  void finish() const {
    for (const auto& [key, node] : table_) {
      if (!known_.contains(std::string(key.str())))
        throw UserError(
            fmt::format("it has no '{}'; it takes {}", key.str(), fmt::join(known_, ", ")));
    }
    if (!missing_.empty()) throw UserError(fmt::format("it needs {}", missing_));
  }

 private:
  const toml::node* find(const std::string& key) {
    known_.insert(key);
    return table_.get(key);
  }

  static double checked(const toml::node& node, const std::string& key, const Range& range) {
    const double value = node.is_number() ? node.value_or(NAN * 1.0) : NAN;
    if (!(value >= range.least && value <= range.most))
      throw UserError(fmt::format("{} has to be a number from {:g} to {:g}{}", key, range.least,
                                  range.most, range.hint));
    return value;
  }

  const toml::table& table_;
  std::set<std::string> known_;
  std::string missing_;
};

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
  return step;
}

DoseStep grow_of(StepTable& table) {
  DoseStep step{.kind = Kind::kGrow,
                .held = Held::kVolume,
                .target = table.number("volume_mm3", kSize),
                .worthington = table.number("worthington", {0.1, 0.85})};
  step.rate_ul_per_s = table.number("rate_ul_s", {1e-3, 1e3}).value_or(step.rate_ul_per_s);
  table.finish();
  if (step.target.has_value() == step.worthington.has_value())
    throw UserError("it needs either volume_mm3 or worthington");
  return step;
}

DoseStep equilibrium_of(StepTable& table) {
  DoseStep step{.kind = Kind::kEquilibrium,
                .seconds = table.number("max_seconds", kSeconds).value_or(3600)};
  step.drift_mn_per_m_per_min =
      table.number("drift_mn_per_m_min", {1e-4, 1e3}).value_or(step.drift_mn_per_m_per_min);
  step.window_s = table.number("window_seconds", {1, 1e6}).value_or(step.window_s);
  if (step.window_s > step.seconds) throw UserError("window_seconds is longer than max_seconds");
  return step;
}

// A list, or equal ratios from one end to the other.
std::vector<double> sweep_of(StepTable& table, const std::string& list_key, const std::string& unit,
                             const Range& range) {
  std::vector<double> values = table.list(list_key, range);
  if (!values.empty()) return values;
  const double from = table.needed("from" + unit, range);
  const double to = table.needed("to" + unit, range);
  const int points = table.whole("points", {2, kMostInASweep});
  for (int i = 0; i < points; ++i) values.push_back(from * std::pow(to / from, i / (points - 1.0)));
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

void add_step(StepTable table, Programme& steps) {
  constexpr std::array<std::string_view, 8> kKinds = {
      "hold", "sine", "step", "ramp", "grow", "equilibrium", "frequency_sweep", "amplitude_sweep"};
  const std::optional<std::size_t> choice = table.choice("kind", kKinds);
  if (!choice) throw UserError(fmt::format("it needs a kind: {}", fmt::join(kKinds, ", ")));
  const std::string_view kind = kKinds[*choice];
  if (kind == "hold") {
    steps.push_back(hold_of(table));
  } else if (kind == "grow") {
    steps.push_back(grow_of(table));
  } else if (kind == "equilibrium") {
    steps.push_back(equilibrium_of(table));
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
  if (steps.size() > kMostSteps)
    throw UserError(fmt::format("a programme may have {} steps", kMostSteps));
}

}  // namespace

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
  Programme steps;
  int number = 0;
  for (const toml::node& node : *file["step"].as_array()) {
    ++number;
    try {
      add_step(StepTable(*node.as_table()), steps);
    } catch (const UserError& error) {
      throw UserError(fmt::format("{}:{}: step {}: {}", file_name, node.source().begin.line, number,
                                  error.what()));
    }
  }
  return steps;
}

}  // namespace tensio
