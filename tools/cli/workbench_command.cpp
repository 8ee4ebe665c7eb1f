#include <memory>

#include <fmt/format.h>
#include <glib.h>

#include "cli/command.h"
#include "common/log.h"
#include "host/platform.h"
#include "monitor/monitor.h"
#include "workbench/workbench.h"

namespace tensio {
namespace {

struct WorkbenchArguments : WorkbenchSettings {
  bool no_browser = false;
};

}  // namespace

Command workbench_command() {
  const auto settings = std::make_shared<WorkbenchArguments>();
  Options options = {
      {"data-dir", "DIR", "Where runs, settings and calibrations are kept (default ~/tensio)",
       folder_into(settings->data_folder)},
      {"no-browser", "", "Only print the page's address", switch_into(settings->no_browser)},
      {"ports", "LIST", "Serial ports to offer beside those that are found",
       parsed_by([&ports = settings->ports](const std::string& text) {
         const std::vector<std::string_view> names = split(text, ',');
         ports.assign(names.begin(), names.end());
       })}};
  const std::size_t page_option = options.size();
  append(options, monitor_options(settings->http));
  options[page_option].help = "Where to serve the page (default 127.0.0.1:8080, or a free port)";
  append(options, publisher_options(settings->publisher));
  std::ranges::find(options, "publish", &Option::name)->help =
      "Where to publish (default: a camera on the usual endpoint, and others on a free one)";
  return {
      "workbench",
      "Do everything from a page in your browser: set up, calibrate, measure and compare",
      {"SOURCE", "A stream, a pipeline or a folder to offer beside the cameras that are found", 0,
       1},
      options,
      [settings](const Words& words) {
        if (!words.empty()) settings->source = words.front();
        if (settings->data_folder.empty())
          settings->data_folder = std::filesystem::path(g_get_home_dir()) / "tensio";
        const bool devices_are_safe = serve_workbench(*settings, [&](const std::string& address) {
          log_line(fmt::format("the page is on {}", address));
          if (runs_in_a_container())
            log_line("open that in your browser, with the outer port if you forwarded another");
          if (!settings->no_browser && !open_in_the_browser(address))
            log_line("no browser could be started, so open that address yourself");
        });
        return devices_are_safe ? kMeasured : kStopNotConfirmed;
      }};
}

}  // namespace tensio
