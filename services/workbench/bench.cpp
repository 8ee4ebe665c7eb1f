#include "workbench/bench.h"

#include "bus/endpoints.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "runfile/data_folder.h"
#include "settings/programme_file.h"
#include "workbench/setup.h"

namespace tensio {
namespace {

constexpr const char* kLastSetup = "last used";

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

OptionTexts last_setup_on(const Shelf& shelf) {
  try {
    std::vector<std::string> left_out;
    if (std::ranges::count(shelf.names(Shelf::Kind::kSettings), kLastSetup) > 0)
      return shelf.read_setup(kLastSetup, left_out);
  } catch (const UserError& error) {
    log_line(fmt::format("the last set-up is not used: {}", error.what()));
  }
  return {};
}

Json outcome_json(const RunOutcome& outcome, const Wording& wording) {
  return {{"name", outcome.path.filename()},
          {"cutShort", outcome.cut_short},
          {"fault", wording.resolved(outcome.fault)},
          {"wasSafetyStop", outcome.was_a_safety_stop}};
}

}  // namespace

// The version starts at the time in milliseconds, so that it still rises for a page that outlives
// a restart.
Bench::Bench(std::filesystem::path data_folder, const Shelf& shelf, const Catalogue& catalogue,
             PublisherSettings publisher)
    : data_folder_(std::move(data_folder)),
      shelf_(shelf),
      catalogue_(catalogue),
      publisher_(std::move(publisher)),
      state_(setup_options(), last_setup_on(shelf),
             static_cast<std::uint64_t>(1e3 * unix_now_s())) {}

std::string Bench::shut() {
  std::unique_lock lock(mutex_);
  is_changing_ = true;
  const std::unique_ptr<Session> session = std::move(session_);
  lock.unlock();
  return session ? session->close() : "";
}

void Bench::reopen(const OptionTexts& setup, const std::optional<RunOrder>& order) {
  if (is_shut_down_) throw UserError("tensio is ending");
  SessionPlan plan = plan_of(setup, order ? order->labels : RunLabels{}, catalogue_, data_folder_);
  if (order) add_order(*order, data_folder_, plan);
  plan.station.publisher = publisher_;
  // A client that waits for a real drop must not take a virtual or a recorded one for it.
  if (publisher_.endpoint.empty())
    plan.station.publisher.endpoint =
        plan.rig || plan.input.is_file() ? "tcp://127.0.0.1:*" : kDefaultTrackerEndpoint;
  plan.station.rack = &rack_;
  plan.station.ask_the_owner = [this](const OptionTexts& texts) {
    return take_from_a_client(texts);
  };
  if (plan.uses_the_rigs_pump) {
    // Another concentration is another solution, with which the virtual syringe is refilled.
    if (order && std::exchange(virtual_concentration_, order->labels.concentration) !=
                     order->labels.concentration)
      virtual_plunger_ = std::make_shared<PlungerRecord>();
    plan.station.dose.virtual_plunger = virtual_plunger_;
  }
  shut();
  try {
    install(setup, std::make_unique<Session>(plan), order, std::nullopt);
  } catch (const std::exception&) {
    install(setup, nullptr, std::nullopt, current_error());
    throw UserError(*fault_);
  }
}

void Bench::install(const OptionTexts& setup, std::unique_ptr<Session> session,
                    const std::optional<RunOrder>& order, std::optional<Error> fault) {
  const std::scoped_lock lock(mutex_);
  state_.enter(!session ? BenchPhase::kClosed
               : order  ? BenchPhase::kRunning
                        : BenchPhase::kWatching,
               setup);
  session_ = std::move(session);
  order_ = order;
  if (order) last_run_.reset();
  fault_ = std::move(fault);
  is_changing_ = false;
}

// The change holds all the same, so a failure here must not read as a refusal.
void Bench::remember() const {
  try {
    shelf_.write_setup(kLastSetup, for_a_file(state_.setup(), catalogue_), true);
  } catch (const std::exception& error) {
    log_line(fmt::format("the set-up is not kept for the next start: {}", error.what()));
  }
}

void Bench::open(const Edits& edits) {
  const std::scoped_lock only_one(change_mutex_);
  state_.check_can_change_source();
  reopen(state_.edited(edits), std::nullopt);
  remember();
}

void Bench::close() {
  const std::scoped_lock only_one(change_mutex_);
  state_.check_can_change_source();
  shut();
  install(state_.setup(), nullptr, std::nullopt, std::nullopt);
}

v1::Settings Bench::change_open_source(const Edits& edits) {
  if (!session_) throw UserError("no camera or file is open");
  OptionTexts texts;
  Edits of_the_setup;
  for (const auto& [key, edit] : edits) {
    texts[key] = edit.value;
    // A client may also change the concentration, which belongs to the run and not to the bench.
    if (find_option(setup_options(), key) != nullptr) of_the_setup[key] = edit;
  }
  const OptionTexts setup = state_.edited(of_the_setup);
  v1::Settings settings = session_->station().change_settings(texts);
  {
    const std::scoped_lock lock(mutex_);
    state_.enter(state_.phase(), setup);
  }
  remember();
  return settings;
}

void Bench::change_settings(const Edits& edits) {
  const std::scoped_lock only_one(change_mutex_);
  change_open_source(edits);
}

// This runs on a thread of the station, for which a change of source waits. So it gives way to
// that.
v1::Settings Bench::take_from_a_client(const OptionTexts& texts) {
  std::unique_lock only_one(change_mutex_, std::defer_lock);
  for (; !only_one.try_lock(); std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    if (is_changing_)
      throw UserError(ErrorCode::kBusy, "the source is being opened or closed; ask again");
  }
  Edits edits;
  for (const auto& [key, value] : texts) edits[key] = {value, kPresentVersion};
  return change_open_source(edits);
}

void Bench::start_run(RunOrder order, std::uint64_t seen_version) {
  const std::scoped_lock only_one(change_mutex_);
  state_.check_can_start(seen_version);
  if (!order.path) order.path = run_file_path(data_folder_, order.labels.title());
  reopen(state_.setup(), order);
}

void Bench::end_run(std::uint64_t seen_version) {
  std::unique_lock only_one(change_mutex_);
  state_.check_can_end(seen_version);
  if (order_) finish_run(std::move(only_one), true);
}

void Bench::tend() {
  std::unique_lock only_one(change_mutex_);
  if (stop_requested()) return;
  rack_.close_spare_devices(keeps_the_heat_);
  if (order_) return finish_run(std::move(only_one), false);
  if (session_ && session_->view() == nullptr) {
    const Error fault{.cause = {session_->fault()}};
    shut();
    install(state_.setup(), nullptr, std::nullopt, fault);
  }
}

void Bench::finish_run(std::unique_lock<std::mutex> only_one, bool end_now) {
  const auto on_end = order_->on_end;
  const std::optional<RunOutcome> outcome = end_run_if_over(end_now);
  if (!outcome) return;
  RunOutcome shown = *outcome;
  if (std::error_code ignored; on_end || !std::filesystem::exists(shown.path, ignored))
    shown.path.clear();
  if (on_end) shown.cut_short.clear();
  {
    const std::scoped_lock lock(mutex_);
    last_run_ = shown;
  }
  only_one.unlock();
  if (on_end) on_end(*outcome);
}

std::optional<RunOutcome> Bench::end_run_if_over(bool end_now) {
  const bool has_failed = session_->view() == nullptr;
  const v1::Status now = has_failed ? v1::Status() : session_->station().status().status();
  const bool has_programme = !order_->programme_text.empty();
  const ProgrammeEnd programme = session_->programme_end();
  RunOutcome outcome{.path = *order_->path, .fault = has_programme ? now.dose().fault() : ""};
  outcome.was_a_safety_stop = !outcome.fault.empty();
  outcome.was_completed =
      has_programme ? programme.is_done : now.state() == name_of(RunState::kEnded);
  if (!has_failed && !end_now && !outcome.was_a_safety_stop && !outcome.was_completed &&
      !(order_->ends_with_a_stop && programme.cut_short))
    return std::nullopt;

  // A file's station stays, and has closed the record by itself.
  if (session_->input().is_file() && outcome.was_completed) {
    const std::scoped_lock lock(mutex_);
    order_.reset();
    state_.enter(BenchPhase::kWatching, state_.setup());
    return outcome;
  }
  const std::shared_ptr<DoserStage> doser = has_programme ? rack_.doser() : nullptr;
  if (const std::string fault = shut(); outcome.fault.empty()) outcome.fault = fault;
  if (const auto cut_short = doser ? doser->programme_end().cut_short : programme.cut_short)
    outcome.cut_short = cut_short->text();
  if (const auto thermostat = rack_.thermostat(); thermostat && !keeps_the_heat_)
    thermostat->ask_to_stop();
  try {
    if (has_failed) throw UserError(outcome.fault);
    reopen(state_.setup(), std::nullopt);
  } catch (const std::exception&) {
    install(state_.setup(), nullptr, std::nullopt, current_error());
  }
  return outcome;
}

bool Bench::shut_down() {
  const std::scoped_lock only_one(change_mutex_);
  is_shut_down_ = true;
  // The heat goes off first, since closing a record can take seconds.
  if (const auto thermostat = rack_.thermostat()) thermostat->ask_to_stop();
  shut();
  install(state_.setup(), nullptr, std::nullopt, std::nullopt);
  return rack_.close();
}

BenchState Bench::state() const {
  const std::shared_lock lock(mutex_);
  return state_;
}

std::uint64_t Bench::version() const {
  const std::shared_lock lock(mutex_);
  return state_.version();
}

Json Bench::describe(const PageWording& wording) const {
  const std::shared_lock lock(mutex_);
  const auto cut_short = session_ ? session_->programme_end().cut_short : std::nullopt;
  return {{"phase", std::array{"closed", "watching", "running"}[static_cast<int>(state_.phase())]},
          {"version", state_.version()},
          {"setup", state_.setup()},
          {"isChanging", is_changing_.load()},
          {"keepsTheHeat", keeps_the_heat_.load()},
          {"isLive", session_ && !session_->input().is_file()},
          {"isVirtual", session_ && session_->input().kind == Input::Kind::kVirtual},
          {"endpoint", session_ ? session_->endpoint() : ""},
          {"fault", fault_ ? wording.text_of(*fault_) : ""},
          {"lastRun", last_run_ ? outcome_json(*last_run_, wording) : Json()},
          {"run", order_ ? Json{{"title", order_->labels.title()},
                                {"cutShort", cut_short ? cut_short->text() : ""}}
                         : Json()}};
}

HttpResponse Bench::lend_view(const ViewUser& use) {
  const std::shared_lock lock(mutex_);
  return use(session_ ? session_->view() : nullptr);
}

SharedSnapshot Bench::picture() const {
  const std::shared_lock lock(mutex_);
  return session_ ? session_->picture() : nullptr;
}

std::optional<Input> Bench::input() const {
  const std::shared_lock lock(mutex_);
  return session_ ? std::optional(session_->input()) : std::nullopt;
}

}  // namespace tensio
