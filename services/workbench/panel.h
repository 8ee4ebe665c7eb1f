// A tab of the workbench. It is three files in panels/, which the build finds by their names:
// NAME.html has its markup, NAME.js its script, and NAME_panel.cpp its routes. That last one
// defines
//
//   std::unique_ptr<Panel> make_NAME_panel(Desk& desk);
#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include "workbench/bench.h"
#include "workbench/catalogue.h"

namespace tensio {

// The parts that all panels share. The desk outlives them.
struct Desk {
  std::filesystem::path data_folder;
  std::filesystem::path work_folder;  // is emptied at each start and end
  Shelf& shelf;
  BrowserCamera& browser_camera;
  Catalogue& catalogue;
  Bench& bench;
  Routes& routes;
};

// A panel adds its routes as it is made. They are called on several threads.
class Panel {
 public:
  virtual ~Panel() = default;
  // Adds the panel's own part to the state that every page asks for several times a second.
  virtual void describe(Json& /*state*/) const {}
};

struct PanelMaker {
  std::string_view markup_file;
  std::unique_ptr<Panel> (*make)(Desk&);
};

}  // namespace tensio
