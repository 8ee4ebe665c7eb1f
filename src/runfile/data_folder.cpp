#include "runfile/data_folder.h"

#include <fmt/format.h>
#include <glib.h>

#include "common/calendar.h"
#include "common/clocks.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/text.h"
#include "runfile/run_format.h"

namespace tensio {

namespace fs = std::filesystem;

fs::path path_in(const fs::path& folder, const std::string& name) {
  constexpr std::size_t kLongestNameBytes = 200;
  if (name.find('\\') != std::string::npos) {
    throw UserError(
        "this looks like a Windows path; give a name alone, since the page keeps everything in its "
        "data folder");
  }
  if (name.empty() || name.size() > kLongestNameBytes || name.starts_with('.') ||
      name.find('/') != std::string::npos || printable(name) != name) {
    throw UserError(
        "a file in the data folder needs a plain name of up to {} bytes, with no slash and no dot "
        "in front",
        kLongestNameBytes);
  }
  std::error_code ignored;
  if (fs::is_symlink(folder / name, ignored))
    throw UserError("{} is a link, which could lead out of the data folder", name);
  return folder / name;
}

std::vector<std::string> file_names_in(const fs::path& folder, std::string_view ending) {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const std::string name = entry.path().filename();
    if (name.ends_with(ending) && !name.starts_with('.') && !entry.is_symlink(ignored) &&
        entry.is_regular_file(ignored) && printable(valid_utf8(name)) == name)
      names.push_back(name);
  }
  std::sort(names.begin(), names.end(), naturally_before);
  return names;
}

std::string plain_stem(std::string_view text) {
  constexpr glong kMostLetters = 40;
  const std::string valid = valid_utf8(text);
  std::string stem;
  glong letters = 0;
  for (const char* place = valid.c_str(); *place != '\0' && letters < kMostLetters;
       place = g_utf8_next_char(place), ++letters) {
    if (g_unichar_isalnum(g_utf8_get_char(place)) != 0 || (*place == '.' && !stem.empty())) {
      stem.append(place, g_utf8_skip[static_cast<guchar>(*place)]);
    } else if (!stem.empty() && !stem.ends_with('-')) {
      stem += '-';
    }
  }
  return stem.substr(0, stem.find_last_not_of("-.") + 1);
}

fs::path run_file_path(const fs::path& wanted, std::string_view title) {
  std::error_code ignored;
  if (!fs::is_directory(wanted, ignored)) return wanted;
  std::string stem = date_text("%Y-%m-%d_%H-%M-%S", unix_now_s());
  if (const std::string plain = plain_stem(title); !plain.empty()) stem += '_' + plain;
  fs::path path = wanted / fmt::format("{}{}", stem, kRunFileEnding);
  for (int copy = 2; fs::exists(path, ignored); ++copy)
    path = wanted / fmt::format("{}_{}{}", stem, copy, kRunFileEnding);
  return path;
}

}  // namespace tensio
