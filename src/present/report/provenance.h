// What a report says so that its analysis can be repeated.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "events/events.h"
#include "present/text_table.h"

namespace tensio {

// Quoted for a shell where it needs to be, and without passwords.
std::string shell_line(const std::vector<std::string>& words);

// The settings as a file for --settings.
std::string settings_file_text(const v1::Settings& settings);

// Name, size and SHA-256 of each.
TextTable file_table(const std::vector<std::filesystem::path>& paths);

}  // namespace tensio
