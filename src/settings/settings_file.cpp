#include "settings/settings_file.h"

#include <algorithm>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"
#include "common/text_file.h"
#include "settings/toml_text.h"

namespace tensio {
namespace {

std::string text_of(const toml::node& node, const Setting& setting, bool in_list = false) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* truth = node.as_boolean()) return truth->get() ? "true" : "false";
  if (const auto* whole = node.as_integer()) return fmt::format("{}", whole->get());
  if (const auto* number = node.as_floating_point()) return fmt::format("{}", number->get());
  if (const auto* list = node.as_array(); list != nullptr && !in_list) {
    std::string joined;
    for (const toml::node& item : *list)
      joined.append(joined.empty() ? "" : ",").append(text_of(item, setting, true));
    return joined;
  }
  throw setting.placed(UserError(
      "'{}' has to be a number, text or a list; the file has no [sections]", setting.name));
}

}  // namespace

std::vector<Setting> read_settings_file(const std::filesystem::path& path, int newest_version) {
  return parse_settings(read_text_file(path, kLargestSettingsBytes), path.string(), newest_version);
}

std::vector<Setting> parse_settings(std::string_view text, const std::string& file_name,
                                    int newest_version) {
  std::vector<Setting> settings;
  for (const auto& [key, node] : parse_toml(text, file_name)) {
    Setting setting{lower_case(key.str()), "", file_name, node.source().begin.line};
    std::ranges::replace(setting.name, '_', '-');
    setting.value = text_of(node, setting);
    if (std::ranges::count(settings, setting.name, &Setting::name) > 0) {
      throw setting.placed(UserError("'{}' is set twice", setting.name));
    }
    if (setting.name != "version") {
      settings.push_back(std::move(setting));
    } else if (const double version = to_number(setting.value).value_or(0);
               version < 1 || version > newest_version) {
      throw setting.placed(UserError("this tensio reads versions up to {}, not '{}'",
                                     newest_version, setting.value));
    }
  }
  return settings;
}

bool set_option(const Setting& setting, const Options& options) {
  const Option* option = find_option(options, setting.name);
  try {
    if (option != nullptr)
      set_option(*option, setting.value, (setting.file.empty() ? "--" : "") + setting.name);
  } catch (const UserError& error) {
    throw setting.placed(error);
  }
  return option != nullptr;
}

}  // namespace tensio
