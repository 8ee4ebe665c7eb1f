#pragma once

#include <filesystem>

#include "settings/settings_file.h"

namespace tensio {

// Sets `options` from a settings file (if the path is not empty) and then from what was typed. A
// typed option also displaces those in the file that it excludes. The file may hold options of
// other commands, listed in `elsewhere`, so that one file serves them all. Throws UserError.
void set_options(const Options& options, const std::vector<Setting>& typed,
                 const std::filesystem::path& file, const Options& elsewhere);

}  // namespace tensio
