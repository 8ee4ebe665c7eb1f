// The Programme tab: saved programmes, a programme's plan, and its rehearsal.
#include <memory>
#include <optional>
#include <string>

#include "jobs/rehearsal.h"
#include "present/views/run_tables.h"
#include "settings/programme_file.h"
#include "settings/step_keys.h"
#include "setup/measure_options.h"
#include "workbench/errand.h"
#include "workbench/panel.h"
#include "workbench/panels/programme_plan.h"
#include "workbench/setup.h"

namespace tensio {
namespace {

constexpr double kUsualFallingUl = 25;

Programme programme_in(const Json& body) {
  return parse_programme(body.value("programme", ""), "the programme");
}

class ProgrammePanel : public Panel {
 public:
  explicit ProgrammePanel(Desk& desk) : desk_(desk), errand_("rehearsal", desk.routes.wording()) {
    Routes& routes = desk.routes;
    routes.add_to_the_page("step-keys", PageWording(step_keys()).fields());
    routes.show("/bench/programme", [&](const HttpRequest& request) {
      const std::string name = request.value_of("name");
      return Json::parse(programme_as_json(desk.shelf.read(Shelf::Kind::kProgramme, name), name));
    });
    routes.command("/bench/programme", [&](const Json& body, const HttpRequest&) {
      programme_in(body);
      desk.shelf.write(Shelf::Kind::kProgramme, body.value("name", ""), body.at("programme"),
                       body.value("replace", false));
    });
    routes.post("/bench/plan", [this](const HttpRequest& request) {
      return json_response(plan(programme_in(body_of(request))));
    });
    routes.command("/bench/rehearse",
                   [this](const Json& body, const HttpRequest&) { rehearse(body); });
    routes.command("/bench/rehearse/cancel",
                   [this](const Json&, const HttpRequest&) { errand_.cancel(); });
    routes.show("/bench/rehearsal", [this](const HttpRequest&) { return errand_.outcome(); });
  }

  void describe(Json& state) const override { state["rehearsal"] = errand_.state(); }

 private:
  // The drop in view knows how large it can grow, and the open pump how quick it is.
  [[nodiscard]] Json plan(const Programme& programme) const {
    const SharedSnapshot picture = desk_.bench.picture();
    const Measurement seen = picture ? picture->measurement : Measurement{};
    DropReading drop{.area_mm2 = seen.area_mm2, .volume_mm3 = seen.volume_mm3};
    if (seen.tension_mn_per_m && seen.worthington > 0.1) drop.worthington = seen.worthington;
    const double falling_ul = drop.volume_mm3 && drop.worthington
                                  ? *drop.volume_mm3 / *drop.worthington
                                  : kUsualFallingUl;
    const std::shared_ptr<DoserStage> doser = desk_.bench.rack().doser();
    const Drive drive = (doser ? doser->measured_drive() : std::nullopt)
                            .value_or(Drive{.most_rate_ul_per_s = DoseLimits{}.rate_ul_per_s});
    return programme_plan(programme, falling_ul, drop, drive, desk_.routes.wording());
  }

  // The virtual rig gets the bench's needle, liquids and limits.
  void rehearse(const Json& body) {
    RehearsalOrder order{
        .dose = {.programme = programme_in(body), .programme_text = body.at("programme")}};
    TrackerSettings tracker;
    Options options = measure_options(tracker);
    append(options, limit_options(order.dose.limits));
    append(options, heating_options(order.heat));
    set_options_from(desk_.bench.state().setup(), options, desk_.data_folder, tracker);
    const MeasureSettings measure = resolve(tracker);
    FilmSettings& drop = order.rig.drop;
    drop.holder_mm = measure.needle_mm.value_or(drop.holder_mm);
    drop.delta_rho_kg_per_m3 = measure.delta_rho_kg_per_m3.value_or(drop.delta_rho_kg_per_m3);

    errand_.begin();
    errand_.start([order, &wording = desk_.routes.wording()] {
      RunDigest digest;
      RehearsalOutcome outcome =
          in_the_background([&] { return Rehearsal(order).run({.digest = &digest}); });
      for (const TextTable& table : {moment_table(digest), warning_table(digest)})
        outcome.truths.push_back(worded(table, wording));
      return Json{{"wasStopped", outcome.was_stopped},
                  {"tables", outcome.truths},
                  {"plots", run_json(digest, wording)["plots"]}};
    });
  }

  Desk& desk_;
  Errand errand_;
};

}  // namespace

std::unique_ptr<Panel> make_programme_panel(Desk& desk) {
  return std::make_unique<ProgrammePanel>(desk);
}

}  // namespace tensio
