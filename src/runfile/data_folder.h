// The one folder in which a request may name a file. Errors are UserError.
#pragma once

#include <filesystem>
#include <string>

namespace tensio {

// `name` has to be a plain file name, and must not be a link.
std::filesystem::path path_in(const std::filesystem::path& folder, const std::string& name);

// For a new run file: `wanted` itself or, if that is a folder, a name in it from the date and time.
std::filesystem::path run_file_path(const std::filesystem::path& wanted);

}  // namespace tensio
