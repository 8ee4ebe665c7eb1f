#include "cli/option_layers.h"

#include <algorithm>

#include <fmt/format.h>

#include "common/errors.h"
#include "host/platform.h"

namespace tensio {
namespace {

bool clash(const Options& options, const std::string& a, const std::string& b) {
  return std::ranges::any_of(options, [&](const Option& option) {
    return (option.name == a && std::ranges::count(option.excludes, b) > 0) ||
           (option.name == b && std::ranges::count(option.excludes, a) > 0);
  });
}

bool names_a_path(const std::string& value_name) {
  return value_name == "FILE" || value_name == "DIR" || value_name == "TABLE";
}

void refuse_clashes(const Options& options, const std::vector<Setting>& layer) {
  for (const Setting& first : layer) {
    for (const Setting& second : layer) {
      if (!clash(options, first.name, second.name)) continue;
      throw UserError(fmt::format("{}{}--{} and --{} say the same thing in two ways; give one",
                                  first.place, first.place.empty() ? "" : ": ", first.name,
                                  second.name));
    }
  }
}

}  // namespace

void set_options(const Options& options, const std::vector<Setting>& typed,
                 const std::filesystem::path& file, const Options& elsewhere) {
  std::vector<Setting> stored =
      file.empty() ? std::vector<Setting>{} : read_settings_file(file, kSettingsVersion);
  refuse_clashes(options, stored);
  refuse_clashes(options, typed);
  for (Setting& setting : stored) {
    const auto known = std::ranges::find(elsewhere, setting.name, &Option::name);
    if (known == elsewhere.end()) {
      throw UserError(fmt::format("{}: there is no setting '{}'; the names are those of --help",
                                  setting.place, setting.name));
    }
    if (known->value_name == "FILE" || known->value_name == "DIR")
      setting.value = file.parent_path() / local_path(setting.value);
    const bool displaced = std::ranges::any_of(
        typed, [&](const Setting& other) { return clash(options, setting.name, other.name); });
    if (!displaced) set_option(setting, options);
  }
  for (Setting setting : typed) {
    const auto option = std::ranges::find(options, setting.name, &Option::name);
    if (names_a_path(option->value_name)) setting.value = local_path(setting.value);
    set_option(setting, options);
  }
}

}  // namespace tensio
