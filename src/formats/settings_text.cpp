#include "formats/settings_text.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <set>

#include <fmt/format.h>

#include "common/text.h"

namespace tensio {
namespace {

struct SettingWords {
  std::string_view key;
  std::string_view words;
  std::string_view unit;
  bool moves_results;
};

constexpr std::array<SettingWords, 21> kSettingWords = {{
    {"delta_rho", "density difference Δρ", " kg/m³", true},
    {"drop_density", "the drop's density", " kg/m³", true},
    {"ambient_density", "the density around it", " kg/m³", true},
    {"mass_mg", "mass", " mg", true},
    {"temperature_c", "temperature", " °C", true},
    {"needle_mm", "needle diameter", " mm", true},
    {"needle", "needle gauge", "", true},
    {"px_per_mm", "scale", " px/mm", true},
    {"calibration", "calibration", "", true},
    {"gamma", "tone curve", "", true},
    {"geometry", "geometry", "", true},
    {"baseline", "baseline", " px", true},
    {"gravity", "gravity g", " m/s²", true},
    {"method", "method", "", false},
    {"roi", "region", "", false},
    {"learn_camera", "learning the camera", "", false},
    {"viscosity", "viscosity difference Δη", " mPa s", false},
    {"skin", "skin law", "", false},
    {"skin_reference_s", "the skin's reference at", " s", false},
    {"concentration_mmol_l", "concentration", " mmol/L", false},
    {"solvent_tension", "the solvent's tension", " mN/m", false},
}};

std::string changes_in(const v1::Settings& shown, const v1::Settings& other, bool only_moving) {
  std::set<std::string> keys;
  for (const v1::Settings* settings : {&shown, &other}) {
    for (const auto& entry : settings->values()) keys.insert(entry.first);
  }
  std::string text;
  for (const std::string& key : keys) {
    const std::string value = setting_in(shown, key);
    if (value == setting_in(other, key) &&
        (key != "calibration" || shown.calibration() == other.calibration()))
      continue;
    const auto* found = std::ranges::find(kSettingWords, key, &SettingWords::key);
    std::string words = key;
    std::ranges::replace(words, '_', ' ');
    const SettingWords setting =
        found != kSettingWords.end() ? *found : SettingWords{key, words, "", false};
    if (only_moving && !setting.moves_results) continue;
    text += fmt::format("{}{} {}{}", text.empty() ? "" : ", ", setting.words,
                        value.empty() ? "not given" : without_folders(value),
                        to_number(value) ? setting.unit : "");
  }
  return text;
}

}  // namespace

std::string setting_in(const v1::Settings& settings, const std::string& key) {
  const auto found = settings.values().find(key);
  return found != settings.values().end() ? found->second : "";
}

std::string changes_between(const v1::Settings& before, const v1::Settings& after) {
  return changes_in(after, before, false);
}

std::string replaced_settings(const v1::Settings& before, const v1::Settings& after) {
  return changes_in(before, after, true);
}

std::string without_folders(const std::string& source) {
  const bool is_a_file = !source.starts_with("/dev/") && source.find(':') == std::string::npos &&
                         source.find(" ! ") == std::string::npos;
  const std::string name =
      std::filesystem::path(source.substr(0, source.find_last_not_of('/') + 1)).filename();
  return is_a_file && !name.empty() ? name : source;
}

}  // namespace tensio
