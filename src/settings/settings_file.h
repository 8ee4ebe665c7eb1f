// TOML files of `key = value` lines: settings and calibrations. Errors are UserError, and name the
// file and line.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "common/errors.h"
#include "common/option.h"

namespace tensio {

inline constexpr int kSettingsVersion = 1;
inline constexpr std::size_t kLargestSettingsBytes = 256 << 10;

struct Setting {
  std::string name;   // as on the command line: needle_mm becomes needle-mm
  std::string value;  // as on the command line: a list gets commas
  std::string file;   // empty if it was typed
  std::size_t line = 0;

  // The error, placed in the file and line of this setting.
  [[nodiscard]] UserError placed(const UserError& error) const {
    return file.empty() ? error : error.in_file(file, line);
  }
};

// Takes out `version`, and refuses one above `newest_version`. A file without one is version 1.
std::vector<Setting> read_settings_file(const std::filesystem::path& path, int newest_version);

// Parses the settings in a file's text.
std::vector<Setting> parse_settings(std::string_view text, const std::string& file_name,
                                    int newest_version);

// Sets the option of that name. False if there is none.
bool set_option(const Setting& setting, const Options& options);

}  // namespace tensio
