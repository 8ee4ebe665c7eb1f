#include "host/platform.h"

#include <algorithm>
#include <optional>
#include <vector>

#include <fmt/format.h>
#include <glib.h>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr auto kQuietly =
    static_cast<GSpawnFlags>(G_SPAWN_SEARCH_PATH | G_SPAWN_STDERR_TO_DEV_NULL);

std::vector<char*> argv_of(std::vector<std::string>& words) {
  std::vector<char*> argv(words.size() + 1);
  std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });
  return argv;
}

// wslpath is WSL's own converter, which knows where each drive is mounted.
std::optional<std::string> converted_by_wsl(const char* direction, const std::string& path) {
  std::vector<std::string> words = {"wslpath", direction, path};
  g_autofree gchar* output = nullptr;
  gint status = 0;
  if (g_spawn_sync(nullptr, argv_of(words).data(), nullptr, kQuietly, nullptr, nullptr, &output,
                   nullptr, &status, nullptr) == 0 ||
      status != 0)
    return std::nullopt;
  return std::string(trimmed(output));
}

bool starts_with_a_drive(std::string_view path) {
  return path.size() > 2 && g_ascii_isalpha(path[0]) != 0 && path[1] == ':';
}

// Explorer's "Copy as path" adds the quotes.
std::string without_quotes(const std::string& text) {
  const bool is_quoted = text.size() > 2 && text.starts_with('"') && text.ends_with('"');
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

}  // namespace

bool runs_under_wsl() { return g_getenv("WSL_DISTRO_NAME") != nullptr; }

bool runs_in_a_container() { return g_getenv("container") != nullptr; }

std::string local_path(const std::string& typed) {
  std::string path = without_quotes(typed);
  const bool has_drive = starts_with_a_drive(path);
  const bool is_absolute =
      path.starts_with(R"(\\)") || (has_drive && (path[2] == '\\' || path[2] == '/'));
  std::error_code ignored;
  if (std::filesystem::exists(typed, ignored)) return typed;
  if (!runs_under_wsl()) {
    if (!is_absolute) return typed;
    throw UserError(
        "this is a Windows path, and {}",
        runs_in_a_container()
            ? "the container sees only the folder that it was given; put the file there, and name "
              "it as /data/NAME"
            : "tensio runs on Linux here; name the file by its path on this machine")
        .in_file(path);
  }
  if (is_absolute) {
    if (const std::optional<std::string> converted = converted_by_wsl("-u", path))
      return *converted;
    throw UserError("WSL has not mounted this drive or share; copy the file to a drive such as C:")
        .in_file(path);
  }
  if (has_drive) {
    throw UserError(
        "the shell has taken the backslashes out of this Windows path; put it in single "
        "quotes, or write it with /")
        .in_file(path);
  }
  // A GStreamer pipeline has backslashes of its own.
  if (path.find('!') != std::string::npos || path.find('\\') == std::string::npos) return typed;
  std::ranges::replace(path, '\\', '/');
  return path;
}

std::string path_for_the_user(const std::filesystem::path& path) {
  if (runs_in_a_container())
    return fmt::format("the folder that the container was given as {}", path.string());
  return (runs_under_wsl() ? converted_by_wsl("-w", path) : std::nullopt).value_or(path.string());
}

std::string advice_on_a_missing_port(const std::string& port) {
  if (runs_under_wsl()) {
    return "WSL does not see Windows's COM ports; attach the USB adapter with 'usbipd attach "
           "--wsl', and it appears as /dev/ttyUSB0 or /dev/ttyACM0";
  }
  if (runs_in_a_container())
    return "a container sees only the ports that it was started with, as by --device /dev/ttyUSB0";
  return g_regex_match_simple(R"(^(\\\\\.\\)?COM\d+:?$)", port.c_str(), G_REGEX_CASELESS, {}) != 0
             ? "that is a name of Windows; here ports are called /dev/ttyUSB0 or /dev/ttyACM0"
             : "";
}

bool open_in_the_browser(const std::string& address) {
  std::vector<std::string> words = {"xdg-open", address};
  if (runs_under_wsl()) {
    // explorer.exe would split the address at the token's equals sign, and open a folder.
    words = {"rundll32.exe", "url.dll,FileProtocolHandler", address};
  } else if (g_getenv("DISPLAY") == nullptr && g_getenv("WAYLAND_DISPLAY") == nullptr) {
    return true;
  }
  return g_spawn_async(nullptr, argv_of(words).data(), nullptr,
                       static_cast<GSpawnFlags>(kQuietly | G_SPAWN_STDOUT_TO_DEV_NULL), nullptr,
                       nullptr, nullptr, nullptr) != 0;
}

}  // namespace tensio
