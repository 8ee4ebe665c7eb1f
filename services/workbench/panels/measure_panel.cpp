// The Measure tab: starting and ending a run.
#include <algorithm>
#include <memory>

#include "workbench/panel.h"
#include "workbench/panels/run_library.h"

namespace tensio {
namespace {

class MeasurePanel : public Panel {
 public:
  explicit MeasurePanel(Desk& desk) {
    Bench& bench = desk.bench;
    desk.routes.command("/bench/start", [&](const Json& body, const HttpRequest& request) {
      bench.start_run({.labels = labels_in(body),
                       .programme_text = body.value("programme", ""),
                       .frames = body.value("frames", false),
                       .rig_speed = std::clamp(body.value("speed", 1.0), 1.0, kFastestRig),
                       .asked_s = request.asked_s},
                      body.value("version", kPresentVersion));
    });
    desk.routes.command("/bench/end", [&](const Json& body, const HttpRequest&) {
      bench.end_run(body.value("version", kPresentVersion));
    });
    desk.routes.command("/bench/heat", [&](const Json& body, const HttpRequest&) {
      bench.keep_the_heat(body.at("keep"));
    });
  }
};

}  // namespace

std::unique_ptr<Panel> make_measure_panel(Desk& desk) {
  return std::make_unique<MeasurePanel>(desk);
}

}  // namespace tensio
