#include "workbench/shelf.h"

#include "common/errors.h"
#include "common/text_file.h"
#include "present/views/json.h"
#include "runfile/data_folder.h"
#include "settings/settings_file.h"
#include "workbench/setup.h"

namespace tensio {
namespace {

std::string ending_of(Shelf::Kind kind) {
  return std::array{".settings.toml", ".programme.toml",
                    ".calibration.toml"}[static_cast<int>(kind)];
}

}  // namespace

std::vector<std::string> Shelf::names(Kind kind) const {
  std::vector<std::string> names = file_names_in(folder_, ending_of(kind));
  for (std::string& name : names) name.resize(name.size() - ending_of(kind).size());
  return names;
}

std::filesystem::path Shelf::path_of(Kind kind, const std::string& name) const {
  if (trimmed(name).empty()) throw UserError("it needs a name");
  return path_in(folder_, name + ending_of(kind));
}

std::string Shelf::read(Kind kind, const std::string& name) const {
  const std::filesystem::path path = path_of(kind, name);
  if (!std::filesystem::is_regular_file(path)) throw UserError("nothing is saved as '{}'", name);
  return read_text_file(path, kLargestSettingsBytes);
}

void Shelf::write(Kind kind, const std::string& name, const std::string& text, bool replace) const {
  const std::filesystem::path path = path_of(kind, name);
  const std::scoped_lock lock(writing_mutex_);
  if (!replace && std::filesystem::exists(path)) throw UserError("the name '{}' is taken", name);
  const std::filesystem::path draft = folder_ / ('.' + path.filename().string());
  std::filesystem::remove(draft);
  write_new_file(draft, text);
  std::filesystem::rename(draft, path);
}

OptionTexts Shelf::read_setup(const std::string& name, std::vector<std::string>& left_out) const {
  OptionTexts setup;
  for (const Setting& setting :
       parse_settings(read(Kind::kSettings, name), name, kSettingsVersion)) {
    const std::string key = setting_key(setting.name);
    if (find_option(setup_options(), key) == nullptr) {
      left_out.push_back(key);
    } else if (!setting.value.empty()) {
      // The source may be a stream's address, with its password.
      setup[key] = key == kSourceKey ? without_passwords(setting.value) : setting.value;
    }
  }
  return setup;
}

void Shelf::write_setup(const std::string& name, const OptionTexts& setup, bool replace) const {
  std::string text = fmt::format("version = {}\n", kSettingsVersion);
  // JSON's quoting is also TOML's.
  for (const auto& [key, value] : setup) text += fmt::format("{} = {}\n", key, json_text(value));
  write(Kind::kSettings, name, text, replace);
}

}  // namespace tensio
