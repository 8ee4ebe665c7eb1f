#include "workbench/bench.h"

#include "bus/endpoints.h"
#include "common/stop_signal.h"
#include "monitor/device_routes.h"
#include "runfile/data_folder.h"
#include "settings/programme_file.h"

namespace tensio {
namespace {

void add_order(const RunOrder& order, const std::filesystem::path& data_folder, SessionPlan& plan) {
  StationSettings& station = plan.station;
  station.record = order.path;
  station.record_frames = order.frames;
  station.asked_s = order.asked_s;
  plan.rig_speed = order.rig_speed;
  if (order.programme_text.empty()) return;
  station.dose.programme_text = order.programme_text;
  const Programme& steps =
      station.dose.programme.emplace(parse_programme(order.programme_text, "the programme"));
  if (!plan.rig && plan.input.is_file())
    throw UserError("a programme needs a camera or the virtual rig, and this source is a file");
  if (!plan.uses_the_rigs_pump && !station.dose.pump &&
      std::ranges::any_of(steps, &DoseStep::uses_the_pump))
    throw UserError("the programme needs a pump; choose one under Set up");
  if (std::ranges::any_of(steps, [](const DoseStep& step) { return step.pictures > 0; }))
    station.heat.picture_folder = data_folder / order.path->stem();
  if (plan.rig) plan.rig->starts_empty = steps.front().kind == DoseStep::Kind::kGrow;
}

}  // namespace

v1::Reply Bench::status() const {
  const std::shared_lock lock(mutex_);
  return session_ && session_->view() != nullptr ? session_->status() : v1::Reply();
}

Setup Bench::setup() {
  const v1::Reply reply = status();
  const std::shared_lock lock(mutex_);
  Setup setup = setup_;
  // An earlier run's own settings are not the user's.
  if (reply.settings().program().empty() || setup["source"].starts_with("run:")) return setup;
  for (const auto& entry : measuring_part(setup)) setup.erase(entry.first);
  setup.merge(measuring_part({reply.settings().values().begin(), reply.settings().values().end()}));
  setup.erase("concentration_mmol_l");
  return setup;
}

std::string Bench::shut() {
  std::unique_lock lock(mutex_);
  const std::unique_ptr<Session> session = std::move(session_);
  is_changing_ = true;
  lock.unlock();
  return session ? session->close() : "";
}

void Bench::reopen(const Setup& setup, const std::optional<RunOrder>& order) {
  SessionPlan plan = plan_of(setup, order ? order->labels : RunLabels{}, catalogue_, data_folder_);
  if (order) add_order(*order, data_folder_, plan);
  resolve(plan.station.tracker);
  plan.station.publisher = publisher_;
  // A client that waits for a real drop must not take a virtual or a recorded one for it.
  if (publisher_.endpoint.empty())
    plan.station.publisher.endpoint =
        plan.rig || plan.input.is_file() ? "tcp://127.0.0.1:*" : kDefaultTrackerEndpoint;
  plan.station.rack = &rack_;
  if (plan.uses_the_rigs_pump) {
    // Another concentration is another solution, with which the virtual syringe is refilled.
    if (order && std::exchange(virtual_concentration_, order->labels.concentration) !=
                     order->labels.concentration)
      virtual_plunger_ = std::make_shared<PlungerRecord>();
    plan.station.dose.virtual_plunger = virtual_plunger_;
  }
  shut();
  try {
    install(setup, std::make_unique<Session>(plan), order, "");
  } catch (const std::exception& error) {
    install(setup, nullptr, std::nullopt, error.what());
    throw UserError(error.what());
  }
}

void Bench::install(const Setup& setup, std::unique_ptr<Session> session,
                    const std::optional<RunOrder>& order, const std::string& fault) {
  const std::scoped_lock lock(mutex_);
  setup_ = setup;
  session_ = std::move(session);
  order_ = order;
  is_changing_ = false;
  fault_ = fault;
}

void Bench::refuse_during_a_run() const {
  if (is_running()) throw UserError("a run is under way; end it first");
}

void Bench::open(const Setup& setup) {
  const std::scoped_lock only_one(change_mutex_);
  refuse_during_a_run();
  reopen(setup, std::nullopt);
}

void Bench::close() {
  const std::scoped_lock only_one(change_mutex_);
  refuse_during_a_run();
  const Setup last = setup();
  shut();
  install(last, nullptr, std::nullopt, "");
}

void Bench::start_run(const RunOrder& order) {
  const std::scoped_lock only_one(change_mutex_);
  refuse_during_a_run();
  if (!input()) throw UserError("no camera or file is open; choose one under Set up");
  RunOrder placed = order;
  if (!placed.path) placed.path = run_file_path(data_folder_, order.labels.title());
  reopen(setup(), placed);
}

std::optional<RunOutcome> Bench::tend(bool end_now) {
  const std::scoped_lock only_one(change_mutex_);
  if (stop_requested()) return std::nullopt;
  rack_.close_spare_devices(keeps_the_heat_);
  return order_ ? end_run_if_over(end_now) : std::nullopt;
}

// While there is an order there is a session, since both are only ever installed together.
std::optional<RunOutcome> Bench::end_run_if_over(bool end_now) {
  const v1::Status now = status().status();
  const bool has_programme = !order_->programme_text.empty();
  const ProgrammeEnd programme = session_->programme_end();
  RunOutcome outcome{.path = *order_->path, .fault = has_programme ? now.dose().fault() : ""};
  outcome.was_a_safety_stop = !outcome.fault.empty();
  outcome.was_completed =
      has_programme ? programme.is_done : now.state() == name_of(RunState::kEnded);
  const bool has_failed = session_->view() == nullptr;
  if (!has_failed && !end_now && !outcome.was_a_safety_stop && !outcome.was_completed &&
      !(order_->ends_with_a_stop && programme.cut_short))
    return std::nullopt;
  // A file's station stays, and has closed the record by itself.
  if (session_->input().is_file() && outcome.was_completed) {
    const std::scoped_lock lock(mutex_);
    order_.reset();
    return outcome;
  }
  const Setup last = setup();
  const std::shared_ptr<DoserStage> doser = has_programme ? rack_.doser() : nullptr;
  if (const std::string fault = shut(); outcome.fault.empty()) outcome.fault = fault;
  if (const auto cut_short = doser ? doser->programme_end().cut_short : programme.cut_short)
    outcome.cut_short = cut_short->text();
  if (const auto thermostat = rack_.thermostat(); thermostat && !keeps_the_heat_)
    thermostat->ask_to_stop();
  try {
    if (has_failed) throw UserError(outcome.fault);
    reopen(last, std::nullopt);
  } catch (const std::exception& error) {
    install(last, nullptr, std::nullopt, error.what());
  }
  return outcome;
}

bool Bench::shut_down() {
  const std::scoped_lock only_one(change_mutex_);
  // The heat goes off first, since closing a record can take seconds.
  if (const auto thermostat = rack_.thermostat()) thermostat->ask_to_stop();
  shut();
  install(setup_, nullptr, std::nullopt, "");
  return rack_.close();
}

bool Bench::is_running() const {
  const std::shared_lock lock(mutex_);
  return order_.has_value();
}

Json Bench::state() const {
  const std::shared_lock lock(mutex_);
  const bool is_open = session_ && session_->view() != nullptr;
  const auto cut_short = session_ ? session_->programme_end().cut_short : std::nullopt;
  return {{"isOpen", is_open},
          {"keepsTheHeat", keeps_the_heat_.load()},
          {"isChanging", is_changing_},
          {"isLive", is_open && !session_->input().is_file()},
          {"isVirtual", is_open && session_->input().kind == Input::Kind::kVirtual},
          {"endpoint", is_open ? session_->endpoint() : ""},
          {"fault", session_ ? session_->fault() : fault_},
          {"run", order_ ? Json{{"title", order_->labels.title()},
                                {"hasProgramme", !order_->programme_text.empty()},
                                {"cutShort", cut_short ? cut_short->text() : ""}}
                         : Json()}};
}

std::optional<HttpResponse> Bench::answer(const HttpRequest& request) {
  if (std::optional<HttpResponse> response = answer_for_devices(rack_, request)) return response;
  const std::shared_lock lock(mutex_);
  if (RunView* view = session_ ? session_->view() : nullptr) return view->answer(request);
  v1::Status status;
  status.set_state(is_changing_ ? "changing" : "idle");
  rack_.describe(status);
  return RunView::answer_without_a_run(request, status);
}

SharedSnapshot Bench::picture() const {
  const std::shared_lock lock(mutex_);
  return session_ ? session_->picture() : nullptr;
}

std::optional<Input> Bench::input() const {
  const std::shared_lock lock(mutex_);
  return session_ && session_->view() != nullptr ? std::optional(session_->input()) : std::nullopt;
}

}  // namespace tensio
