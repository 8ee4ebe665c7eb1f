// The Set up tab: the source, the set-up, uploads, and the browser's camera.
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/log.h"
#include "common/stop_signal.h"
#include "host/platform.h"
#include "workbench/panel.h"
#include "workbench/panels/uploads.h"
#include "workbench/setup.h"

namespace tensio {
namespace {

constexpr std::size_t kLongestCameraTextBytes = 200;
constexpr std::size_t kMostCameraControls = 10;

// Shortens a browser's text about its camera, since that goes into logs and run files.
std::string short_text(const Json& value) {
  return printable(valid_utf8(value.get<std::string>().substr(0, kLongestCameraTextBytes)));
}

CameraOffer offer_in(const Json& body) {
  CameraOffer offer{.name = short_text(body.at("name")), .identity = body.at("identity")};
  for (const Json& control : body.at("notFixed")) {
    if (offer.not_fixed.size() < kMostCameraControls)
      offer.not_fixed.push_back(short_text(control));
  }
  return offer;
}

std::uint64_t count_in(const HttpRequest& request, const char* name) {
  return static_cast<std::uint64_t>(parse_number(request.value_of(name), 0, 1e15));
}

class SetupPanel : public Panel {
 public:
  explicit SetupPanel(Desk& desk)
      : desk_(desk), uploads_(desk.data_folder, desk.work_folder / "upload") {
    Routes& routes = desk.routes;
    routes.show("/bench/choices", [this](const HttpRequest&) { return choices(); });
    routes.command("/bench/cameras", [&](const Json& body, const HttpRequest&) {
      desk.catalogue.look_for_cameras(body.value("network", false));
    });
    routes.post("/bench/open", [&](const HttpRequest& request) {
      desk.bench.open(edits_in(body_of(request)));
      const BenchState state = desk.bench.state();
      return json_response({{"version", state.version()}, {"setup", state.setup()}});
    });
    routes.command("/bench/close", [&](const Json&, const HttpRequest&) { desk.bench.close(); });
    routes.command("/bench/quit", [&](const Json&, const HttpRequest&) {
      desk.bench.state().check_can_change_source();
      request_stop();
    });
    routes.show("/bench/settings", [&](const HttpRequest& request) {
      std::vector<std::string> left_out;
      const OptionTexts setup = desk.shelf.read_setup(request.value_of("name"), left_out);
      return Json{{"setup", setup}, {"leftOut", left_out}};
    });
    routes.command("/bench/settings", [this](const Json& body, const HttpRequest&) { save(body); });
    routes.upload("/bench/upload", kMostUploadPieceBytes, [this](const HttpRequest& request) {
      const auto path = uploads_.take({request.value_of("name"), count_in(request, "bytes"),
                                       count_in(request, "offset"), request.body});
      return json_response({{"source", path ? desk_.catalogue.source_of(*path) : ""}});
    });
    add_camera_routes(routes, desk.browser_camera);
  }

  // Tells every page whether the source is a browser's camera, and whose feed it reads.
  void describe(Json& state) const override {
    const std::optional<Input> input = desk_.bench.input();
    const BrowserCamera::Status status = desk_.browser_camera.status();
    state["browserCamera"] = {{"isTheSource", input && input->kind == Input::Kind::kBrowser},
                              {"name", status.name},
                              {"feed", status.feed}};
  }

 private:
  void add_camera_routes(Routes& routes, BrowserCamera& camera) {
    routes.post("/bench/camera/offer", [&, this](const HttpRequest& request) {
      const bool is_in_a_run = desk_.bench.state().phase() == BenchPhase::kRunning;
      return json_response({{"feed", camera.connect(offer_in(body_of(request)), is_in_a_run)},
                            {"mostPostBytes", kMostFramePostBytes}});
    });
    routes.command("/bench/camera/lost", [&](const Json& body, const HttpRequest& request) {
      camera.disconnect(count_in(request, "feed"), short_text(body.at("cause")));
    });
    routes.upload("/bench/frames", kMostFramePostBytes, [&](const HttpRequest& request) {
      camera.take(count_in(request, "feed"), request.body);
      return json_response(Json::object());
    });
  }

  [[nodiscard]] Json choices() const {
    return {{"sources", desk_.catalogue.sources()},
            {"ports", desk_.catalogue.ports()},
            {"settings", desk_.shelf.names(Shelf::Kind::kSettings)},
            {"programmes", desk_.shelf.names(Shelf::Kind::kProgramme)},
            {"calibrations", desk_.shelf.names(Shelf::Kind::kCalibration)},
            {"folder", folder_for_the_user_},
            {"largestUploadBytes", kLargestUploadBytes},
            {"uploadPieceBytes", kMostUploadPieceBytes}};
  }

  // A file that the command line would refuse is not written.
  void save(const Json& body) const {
    const OptionTexts setup = desk_.bench.state().edited(edits_in(body));
    plan_of(setup, {}, desk_.catalogue, desk_.data_folder);
    desk_.shelf.write_setup(body.value("name", ""), for_a_file(setup, desk_.catalogue),
                            body.value("replace", false));
  }

  Desk& desk_;
  std::string folder_for_the_user_ = path_for_the_user(desk_.data_folder);
  Uploads uploads_;
};

}  // namespace

std::unique_ptr<Panel> make_setup_panel(Desk& desk) { return std::make_unique<SetupPanel>(desk); }

}  // namespace tensio
