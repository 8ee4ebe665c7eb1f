#include <memory>

#include <fmt/core.h>
#include <glib.h>

#include "cli/command.h"
#include "common/log.h"
#include "monitor/monitor.h"
#include "workbench/workbench.h"

namespace tensio {
namespace {

struct WorkbenchArguments : WorkbenchSettings {
  bool no_browser = false;
};

// Under WSL the desktop is Windows's.
void open_browser(std::string address) {
  const bool has_desktop = g_getenv("DISPLAY") != nullptr || g_getenv("WAYLAND_DISPLAY") != nullptr;
  const bool is_wsl = g_getenv("WSL_DISTRO_NAME") != nullptr;
  if (!has_desktop && !is_wsl) return;
  std::string opener = is_wsl ? "explorer.exe" : "xdg-open";
  std::array<char*, 3> words = {opener.data(), address.data(), nullptr};
  const auto flags = static_cast<GSpawnFlags>(G_SPAWN_SEARCH_PATH | G_SPAWN_STDOUT_TO_DEV_NULL |
                                              G_SPAWN_STDERR_TO_DEV_NULL);
  if (g_spawn_async(nullptr, words.data(), nullptr, flags, nullptr, nullptr, nullptr, nullptr) == 0)
    log_line(fmt::format("there is no {}, so open that address yourself", opener));
}

}  // namespace

Command workbench_command() {
  const auto settings = std::make_shared<WorkbenchArguments>();
  Options options = {
      {"data-dir", "DIR", "Where runs, settings and calibrations are kept (default ~/tensio)",
       text_into(settings->data_folder)},
      {"no-browser", "", "Only print the page's address", switch_into(settings->no_browser)},
      {"ports", "LIST", "Serial ports to offer beside those that are found",
       [&ports = settings->ports](const std::string& text) {
         const std::vector<std::string_view> names = split(text, ',');
         ports.assign(names.begin(), names.end());
       }}};
  const std::size_t page_option = options.size();
  append(options, monitor_options(settings->http));
  options[page_option].help = "Where to serve the page (default 127.0.0.1:8080, or a free port)";
  append(options, publisher_options(settings->publisher));
  std::ranges::find(options, "publish", &Option::name)->help =
      "Where to publish (default: a camera on the usual endpoint, and others on a free one)";
  return {"workbench",
          "Do everything from a page in your browser: set up, calibrate, measure and compare",
          {"SOURCE", "A stream, a pipeline or a folder to offer beside the cameras that are found",
           0, 1},
          options,
          [settings](const Words& words) {
            if (!words.empty()) settings->source = words.front();
            if (settings->data_folder.empty())
              settings->data_folder = std::filesystem::path(g_get_home_dir()) / "tensio";
            const bool devices_are_safe =
                serve_workbench(*settings, [&](const std::string& address) {
                  log_line(fmt::format("the page is on {}", address));
                  if (!settings->no_browser) open_browser(address);
                });
            return devices_are_safe ? kMeasured : kStopNotConfirmed;
          }};
}

}  // namespace tensio
