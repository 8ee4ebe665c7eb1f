// The one folder in which a request may name a file. Errors are UserError.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace tensio {

// `name` has to be a plain file name, and must not be a link.
std::filesystem::path path_in(const std::filesystem::path& folder, const std::string& name);

// A folder's plain files that end so and that `path_in` takes, in natural order. None if there is
// no such folder.
std::vector<std::string> file_names_in(const std::filesystem::path& folder,
                                       std::string_view ending);

// The path of a new run file: `wanted` itself or, if that is a folder, a name in it from the date,
// the time and `title`.
std::filesystem::path run_file_path(const std::filesystem::path& wanted,
                                    std::string_view title = "");

// A part of a file's name that any system takes, made from any text. It may be empty.
std::string plain_stem(std::string_view text);

}  // namespace tensio
