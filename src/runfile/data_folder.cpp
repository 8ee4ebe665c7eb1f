#include "runfile/data_folder.h"

#include <ctime>

#include <fmt/chrono.h>

#include "common/errors.h"
#include "common/log.h"
#include "runfile/run_format.h"

namespace tensio {

namespace fs = std::filesystem;

fs::path path_in(const fs::path& folder, const std::string& name) {
  constexpr std::size_t kLongestNameBytes = 200;
  if (name.empty() || name.size() > kLongestNameBytes || name.starts_with('.') ||
      name.find_first_of("/\\") != std::string::npos || printable(name) != name) {
    throw UserError(fmt::format(
        "a file in the data folder needs a plain name of up to {} bytes, with no slash and no dot "
        "in front",
        kLongestNameBytes));
  }
  std::error_code ignored;
  if (fs::is_symlink(folder / name, ignored))
    throw UserError(fmt::format("{} is a link, which could lead out of the data folder", name));
  return folder / name;
}

fs::path run_file_path(const fs::path& wanted) {
  std::error_code ignored;
  if (!fs::is_directory(wanted, ignored)) return wanted;
  const std::string stem = fmt::format("{:%Y-%m-%d_%H-%M-%S}", fmt::localtime(std::time(nullptr)));
  fs::path path = wanted / fmt::format("{}{}", stem, kRunFileEnding);
  for (int copy = 2; fs::exists(path, ignored); ++copy)
    path = wanted / fmt::format("{}_{}{}", stem, copy, kRunFileEnding);
  return path;
}

}  // namespace tensio
