// The one folder in which a request may name a file. Errors are UserError.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tensio {

// `name` has to be a plain file name, and must not be a link.
std::filesystem::path path_in(const std::filesystem::path& folder, const std::string& name);

// Those of its plain files that end so and that `path_in` takes, in natural order. None if there is
// no such folder.
std::vector<std::string> file_names_in(const std::filesystem::path& folder,
                                       std::string_view ending);

// For a new run file: `wanted` itself or, if that is a folder, a name in it from the date, the time
// and `title`.
std::filesystem::path run_file_path(const std::filesystem::path& wanted,
                                    std::string_view title = "");

// What any system takes in a file's name, from any text. It may be empty.
std::string plain_stem(std::string_view text);

}  // namespace tensio
