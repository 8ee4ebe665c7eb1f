// The Calibrate tab. It calibrates from the open file, from pictures of a target, or from a blank
// that it films itself, and then puts the calibration to use.
#include <algorithm>
#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "capture/inputs.h"
#include "common/stop_signal.h"
#include "jobs/calibrate.h"
#include "settings/calibration_file.h"
#include "setup/settings_message.h"
#include "workbench/errand.h"
#include "workbench/panel.h"
#include "workbench/setup.h"

namespace tensio {
namespace {

class CalibratePanel : public Panel {
 public:
  explicit CalibratePanel(Desk& desk) : desk_(desk), errand_("calibration", desk.routes.wording()) {
    Routes& routes = desk.routes;
    routes.command("/bench/picture", [this](const Json& body, const HttpRequest&) {
      take_picture(body.value("forget", false));
    });
    routes.command("/bench/calibrate", [this](const Json& body, const HttpRequest& request) {
      begin(body, request.asked_s);
    });
    routes.command("/bench/calibrate/cancel", [this](const Json&, const HttpRequest&) {
      errand_.cancel();
      if (is_filming_) desk_.bench.end_run();
    });
    routes.show("/bench/calibration", [this](const HttpRequest&) { return errand_.outcome(); });
  }

  void describe(Json& state) const override {
    state["calibration"] = errand_.state();
    const std::scoped_lock lock(mutex_);
    state["targetPictures"] = pictures_.size();
  }

 private:
  void take_picture(bool forget_all) {
    const SharedSnapshot snapshot = desk_.bench.picture();
    const std::scoped_lock lock(mutex_);
    if (forget_all) return pictures_.clear();
    if (!snapshot) throw UserError("there is no picture yet");
    if (pictures_.size() == kMostTargetPictures)
      throw UserError("a calibration takes at most {} pictures", kMostTargetPictures);
    pictures_.push_back(snapshot);
  }

  [[nodiscard]] CalibrationOrder order_in(const Json& body, OptionTexts setup,
                                          const Input& input) const {
    CalibrationOrder order{
        static_cast<CalibrationTarget>(parse_choice(body.value("target", ""), kTargetNames))};
    if (order.target == CalibrationTarget::kFilm) throw UserError("the page has no such target");
    if (!body.value("builds_on_the_present", false)) setup.erase(kCalibrationKey);
    set_options_from(setup, calibrating_options(order.tracker), desk_.data_folder, order.tracker);
    for (const Option& option : with_fields(target_options(order))) {
      if (const std::string text = body.value(option.key(), ""); !trimmed(text).empty())
        set_option(option, text, option.key());
    }
    if (order.target == CalibrationTarget::kBlank && !resolve(order.tracker).delta_rho_kg_per_m3)
      throw UserError(ErrorCode::kMissing, "a blank needs the densities; give them under Set up");

    if (input.is_file()) {
      order.inputs = {input};
      return order;
    }
    // A camera's frames have their own times.
    order.tracker.source.frames_per_s.reset();
    const std::scoped_lock lock(mutex_);
    if (order.target != CalibrationTarget::kBlank) order.pictures = pictures_;
    if (order.target != CalibrationTarget::kBlank && pictures_.empty())
      throw UserError("take a picture of the target first");
    return order;
  }

  void begin(const Json& body, double asked_s) {
    const BenchState state = desk_.bench.state();
    state.check_can_start(body.value("version", kPresentVersion));
    const std::optional<Input> input = desk_.bench.input();
    if (!input) throw UserError(ErrorCode::kBusy, "the source is being opened; ask again");
    const std::string name = body.value("name", "");
    if (std::filesystem::exists(desk_.shelf.path_of(Shelf::Kind::kCalibration, name)))
      throw UserError("a calibration of that name exists, and is not overwritten");
    const CalibrationOrder order = order_in(body, state.setup(), *input);
    const auto work = [this, name, version = state.version()](const CalibrationOrder& whole) {
      return calibrate_and_use(whole, name, version);
    };
    errand_.begin();
    if (!order.inputs.empty() || !order.pictures.empty())
      return errand_.start([=] { return work(order); });
    try {
      film_a_blank(body, asked_s, [=](const std::filesystem::path& film) {
        CalibrationOrder whole = order;
        whole.inputs = group_inputs({film});
        return work(whole);
      });
    } catch (...) {
      is_filming_ = false;
      errand_.cancel();
      throw;
    }
  }

  void film_a_blank(const Json& body, double asked_s,
                    const std::function<Json(const std::filesystem::path&)>& work) {
    const std::filesystem::path film = desk_.work_folder / "blank.tensio";
    const auto go_on = [=, this](const RunOutcome& outcome) {
      is_filming_ = false;
      if (!outcome.was_completed || !outcome.fault.empty())
        return errand_.fail(
            {.cause = {outcome.fault.empty() ? "the blank was ended early" : outcome.fault}});
      errand_.start([=] {
        Json found = work(film);
        std::filesystem::remove(film);
        return found;
      });
    };
    std::filesystem::remove(film);
    is_filming_ = true;
    desk_.bench.start_run({.labels = {.sample = "The blank"},
                           .programme_text = body.at("programme"),
                           .frames = true,
                           .rig_speed = std::clamp(body.value("speed", 1.0), 1.0, kFastestRig),
                           .path = film,
                           .asked_s = asked_s,
                           .ends_with_a_stop = true,
                           .on_end = go_on});
  }

  // `version` is that of the set-up for which the calibration was asked.
  [[nodiscard]] Json calibrate_and_use(const CalibrationOrder& order, const std::string& name,
                                       std::uint64_t version) const {
    const CalibrationOutcome outcome = in_the_background([&] { return calibrate(order); });
    if (stop_requested()) throw UserError("it was cancelled");
    desk_.shelf.write(Shelf::Kind::kCalibration, name, calibration_text(outcome.calibration),
                      false);
    Edits edits = {{kCalibrationKey,
                    {desk_.shelf.path_of(Shelf::Kind::kCalibration, name).filename(), version}}};
    // A ball or a grid is made far better than a needle, which would otherwise give the scale.
    const bool gives_the_scale =
        order.target == CalibrationTarget::kSphere || order.target == CalibrationTarget::kGrid;
    const Option& scale = *find_option(setup_options(), "px-per-mm");
    for (const Option& option : setup_options()) {
      if (gives_the_scale && (&option == &scale || option.is_a_rival_of(scale)))
        edits[option.key()] = {"", version};
    }
    std::string note =
        gives_the_scale ? "It is now in use, and gives the scale." : "It is now in use.";
    try {
      desk_.bench.state().check_can_start(version);
      desk_.bench.open(edits);
    } catch (const std::exception&) {
      note = fmt::format("It is saved, but not yet in use: {}.",
                         desk_.routes.wording().text_of(current_error()));
    }
    return {{"note", note}, {"tables", std::array{table_of(outcome.result), outcome.details}}};
  }

  Desk& desk_;
  mutable std::mutex mutex_;  // over the pictures
  std::vector<SharedSnapshot> pictures_;
  std::atomic<bool> is_filming_ = false;
  Errand errand_;  // last, since its thread uses the rest
};

}  // namespace

std::unique_ptr<Panel> make_calibrate_panel(Desk& desk) {
  return std::make_unique<CalibratePanel>(desk);
}

}  // namespace tensio
