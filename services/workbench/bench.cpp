#include "workbench/bench.h"

#include "bus/endpoints.h"
#include "common/stop_signal.h"
#include "runfile/data_folder.h"
#include "settings/programme_file.h"

namespace tensio {
namespace {

void add_order(const RunOrder& order, const std::filesystem::path& data_folder, SessionPlan& plan) {
  StationSettings& station = plan.station;
  station.record = order.path;
  station.record_frames = order.frames;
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

std::optional<v1::Reply> Bench::ask_status() const {
  const std::shared_lock lock(mutex_);
  const RunView* view = session_ ? session_->view() : nullptr;
  try {
    return view != nullptr ? std::optional(view->ask_status()) : std::nullopt;
  } catch (const UserError&) {
    return std::nullopt;
  }
}

Setup Bench::setup() {
  const std::optional<v1::Reply> reply = ask_status();
  const std::shared_lock lock(mutex_);
  Setup setup = setup_;
  // An earlier run's own settings are not the user's.
  if (!reply || reply->settings().program().empty() || setup["source"].starts_with("run:"))
    return setup;
  for (const auto& entry : measuring_part(setup)) setup.erase(entry.first);
  setup.merge(
      measuring_part({reply->settings().values().begin(), reply->settings().values().end()}));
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

void Bench::reopen(const Setup& setup, const std::optional<RunOrder>& order,
                   const v1::Status& before) {
  SessionPlan plan = plan_of(setup, order ? order->labels : RunLabels{}, catalogue_, data_folder_);
  if (order) add_order(*order, data_folder_, plan);
  resolve(plan.station.tracker);
  plan.station.publisher = publisher_;
  // A client that waits for a real drop must not take a virtual or a recorded one for it.
  if (publisher_.endpoint.empty())
    plan.station.publisher.endpoint =
        plan.rig || plan.input.is_file() ? "tcp://127.0.0.1:*" : kDefaultTrackerEndpoint;
  // Closing switches the heat off, and the sample is to stay as warm as it was.
  const std::optional<Programme>& steps = plan.station.dose.programme;
  const bool keeps_the_heat = before.thermostat().has_target_c() && setup.contains("thermostat") &&
                              setup_.contains("thermostat") &&
                              setup.at("thermostat") == setup_.at("thermostat") &&
                              !(steps && steps->front().uses_the_thermostat());
  shut();
  try {
    install(setup, std::make_unique<Session>(plan), order, "");
    if (keeps_the_heat) resume_heating(before.thermostat().target_c());
  } catch (const UserError& error) {
    shut();
    install(setup, nullptr, std::nullopt, error.what());
    throw;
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

// It is refused until the camera is open.
void Bench::resume_heating(double celsius) {
  constexpr double kPatienceS = 15;
  v1::Request request;
  request.mutable_heat()->set_celsius(celsius);
  for (const double deadline_s = steady_now_s() + kPatienceS;
       const RunView* view = session_->view();) {
    const v1::Reply reply = view->ask(request);
    if (reply.error().empty() || reply.status().thermostat().has_target_c()) return;
    if (steady_now_s() > deadline_s)
      throw UserError(
          fmt::format("the thermostat did not go back to {:g} °C: {}", celsius, reply.error()));
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

void Bench::refuse_during_a_run() const {
  if (is_running()) throw UserError("a run is under way; end it first");
}

void Bench::open(const Setup& setup) {
  const std::scoped_lock only_one(change_mutex_);
  refuse_during_a_run();
  reopen(setup, std::nullopt, ask_status().value_or(v1::Reply()).status());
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
  reopen(setup(), placed, ask_status().value_or(v1::Reply()).status());
}

std::optional<RunOutcome> Bench::tend(bool end_now) {
  const std::scoped_lock only_one(change_mutex_);
  if (!order_ || stop_requested()) return std::nullopt;
  const std::optional<v1::Reply> reply = ask_status();
  const v1::Status status = reply.value_or(v1::Reply()).status();
  const bool has_programme = !order_->programme_text.empty();
  RunOutcome outcome{.path = *order_->path, .fault = has_programme ? status.dose().fault() : ""};
  outcome.was_a_safety_stop = !outcome.fault.empty();
  outcome.was_completed = has_programme
                              ? dose_activity_named(status.dose().state()) == DoseActivity::kDone
                              : status.state() == name_of(RunState::kEnded);
  if (session_->view() != nullptr && !end_now && !outcome.was_a_safety_stop &&
      !outcome.was_completed)
    return std::nullopt;
  Session& ending = *session_;
  const bool has_failed = ending.view() == nullptr;
  const Setup last = setup();
  // A file's station stays, and has closed the record by itself.
  if (ending.input().is_file() && outcome.was_completed) {
    const std::scoped_lock lock(mutex_);
    order_.reset();
    return outcome;
  }
  if (const std::string fault = shut(); outcome.fault.empty()) outcome.fault = fault;
  try {
    if (has_failed) throw UserError(outcome.fault);
    reopen(last, std::nullopt, status);
  } catch (const UserError& error) {
    install(last, nullptr, std::nullopt, error.what());
  }
  return outcome;
}

bool Bench::is_running() const {
  const std::shared_lock lock(mutex_);
  return order_.has_value();
}

Json Bench::state() const {
  const std::shared_lock lock(mutex_);
  const bool is_open = session_ && session_->view() != nullptr;
  return {{"isOpen", is_open},
          {"isChanging", is_changing_},
          {"isLive", is_open && !session_->input().is_file()},
          {"isVirtual", is_open && session_->input().kind == Input::Kind::kVirtual},
          {"endpoint", is_open ? session_->endpoint() : ""},
          {"fault", session_ ? session_->fault() : fault_},
          {"run", order_ ? Json{{"title", order_->labels.title()},
                                {"hasProgramme", !order_->programme_text.empty()}}
                         : Json()}};
}

std::optional<HttpResponse> Bench::answer(const HttpRequest& request) {
  const std::shared_lock lock(mutex_);
  RunView* view = session_ ? session_->view() : nullptr;
  return view != nullptr ? view->answer(request) : RunView::answer_without_a_run(request);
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
