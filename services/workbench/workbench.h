// A day's work from the page alone: the routes under /bench/, and the monitor's for whatever source
// is open. All that it keeps is in one data folder.
#pragma once

#include <filesystem>

#include "bus/publisher.h"
#include "monitor/http_server.h"

namespace tensio {

struct WorkbenchSettings {
  std::filesystem::path data_folder;
  HttpSettings http;
  PublisherSettings publisher;  // its endpoint may be empty
  // A source to offer beside those that are found.
  std::optional<std::string> source;
  std::vector<std::string> ports;
};

// Serves until a stop is requested, and tells `announce` its address. If the folder has a workbench
// already, it only announces that one's. False if a pump or a thermostat has not confirmed
// its stop at the end. Throws UserError.
bool serve_workbench(const WorkbenchSettings& settings,
                     const std::function<void(const std::string&)>& announce);

}  // namespace tensio
