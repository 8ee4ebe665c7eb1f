#include "cli/option_layers.h"

#include <algorithm>

#include <fmt/format.h>

#include "common/errors.h"
#include "host/platform.h"

namespace tensio {
namespace {

bool clash(const Options& options, const std::string& a, const std::string& b) {
  const Option* one = find_option(options, a);
  const Option* other = find_option(options, b);
  return one != nullptr && other != nullptr && one->is_a_rival_of(*other);
}

void refuse_clashes(const Options& options, const std::vector<Setting>& layer) {
  for (const Setting& first : layer) {
    for (const Setting& second : layer) {
      if (!clash(options, first.name, second.name)) continue;
      throw first.placed(UserError(ErrorCode::kConflict,
                                   "{} and {} say the same thing in two ways; give one",
                                   OptionName{"--" + first.name}, OptionName{"--" + second.name}));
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
      throw setting.placed(UserError(ErrorCode::kUnknownOption,
                                     "there is no setting '{}'; the names are those of --help",
                                     setting.name));
    }
    if (known->value.is_a_path()) setting.value = file.parent_path() / local_path(setting.value);
    const bool displaced = std::ranges::any_of(
        typed, [&](const Setting& other) { return clash(options, setting.name, other.name); });
    if (!displaced) set_option(setting, options);
  }
  for (Setting setting : typed) {
    const auto option = std::ranges::find(options, setting.name, &Option::name);
    if (option->value.is_a_path()) setting.value = local_path(setting.value);
    set_option(setting, options);
  }
}

}  // namespace tensio
