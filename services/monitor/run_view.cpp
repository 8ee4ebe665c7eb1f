#include "monitor/run_view.h"

#include <fmt/format.h>

#include "bus/endpoints.h"
#include "bus/requester.h"
#include "common/clocks.h"
#include "common/errors.h"
#include "present/page/page_state.h"
#include "present/page/picture_json.h"
#include "present/report/report.h"
#include "present/views/drop_figure.h"
#include "present/views/json.h"

namespace tensio {
namespace {

constexpr double kReplyTimeoutS = 10;
constexpr std::chrono::milliseconds kListeningPause{20};

v1::Reply ask_at(const std::string& control_endpoint, const v1::Request& request) {
  std::optional<v1::Reply> reply = Requester(control_endpoint, {}).ask(request, kReplyTimeoutS);
  if (!reply) throw UserError("the service does not answer");
  return std::move(*reply);
}

// Reads the history, which has every row. It may outlast its view.
struct CsvDownload {
  std::string operator()() {
    std::string text;
    v1::Request::History& place = *request.mutable_history();
    while (text.empty() && place.after_sequence() < last_sequence) {
      v1::Reply reply = ask_at(control_endpoint, request);
      if (reply.events().empty() || reply.events(0).sequence() != place.after_sequence() + 1)
        throw UserError("the history has moved on");
      for (v1::Event& event : *reply.mutable_events()) {
        place.set_after_sequence(event.sequence());
        if (topic_of(event) != topic || event.modulus().provisional()) continue;
        if (event.sequence() < outdated_before && event.has_modulus())
          event.mutable_modulus()->add_warnings(outdated_warning);
        if (event.sequence() < outdated_before && event.has_sample())
          event.mutable_sample()->add_warnings(outdated_warning);
        rows->append(event, text);
      }
    }
    return text;
  }

  std::string control_endpoint;
  std::string topic;
  v1::Request request;
  std::uint64_t last_sequence;
  std::uint64_t outdated_before;
  std::string outdated_warning;
  std::shared_ptr<EventFormatter> rows = csv_formatter();
};

}  // namespace

RunView::RunView(const std::string& endpoint, Preview& preview, RunOrigin origin)
    : control_endpoint_(default_control_endpoint(endpoint)),
      preview_(preview),
      origin_(std::move(origin)),
      subscriber_({endpoint}),
      listener_([this](const std::stop_token& stop) { listen(stop); }) {}

void RunView::listen(const std::stop_token& stop) {
  v1::Event event;
  const auto receive = [&] {
    try {
      return subscriber_.receive(event, 0);
    } catch (const std::exception&) {
      return false;  // out of descriptors, it cannot ask for what it has missed, and tries again
    }
  };
  while (!stop.stop_requested()) {
    if (!receive()) {
      // Waking for each event would take time from the tracker.
      std::this_thread::sleep_for(kListeningPause);
      continue;
    }
    if (event.has_heartbeat()) continue;
    const std::scoped_lock lock(mutex_);
    if (event.run_id() != run_id_) run_ = {};
    run_id_ = event.run_id();
    run_.add(event);
    if (event.has_sample()) sample_s_ = steady_now_s();
  }
}

v1::Reply RunView::ask(const v1::Request& request) const {
  return ask_at(control_endpoint_, request);
}

v1::Reply RunView::ask_status() const {
  v1::Request request;
  request.mutable_status();
  return ask(request);
}

Json RunView::state(const PageQuery& query, const Wording& wording) {
  const v1::Status now = ask_status().status();
  const std::scoped_lock lock(mutex_);
  return page_state(run_, now, steady_now_s() - sample_s_, query, wording);
}

// Encoded once, however many are watching.
HttpResponse RunView::picture(const std::string& last_serial) {
  const std::scoped_lock lock(picture_mutex_);
  std::uint64_t serial = 0;
  const SharedSnapshot snapshot = preview_.latest(serial);
  if (!snapshot || last_serial == std::to_string(serial)) return {.body = "null"};
  if (std::exchange(picture_serial_, serial) != serial) picture_ = picture_json(*snapshot, serial);
  return {.body = picture_};
}

HttpResponse RunView::table(const std::string& topic) {
  parse_choice(topic, std::array<std::string_view, 4>{"sample", "modulus", "mark", "sensor"});
  const v1::Status now = ask_status().status();
  v1::Request request;
  request.mutable_history()->set_run_id(now.run_id());
  const v1::Reply start = ask(request);
  const std::uint64_t first = start.events().empty() ? 1 : start.events(0).sequence();
  request.mutable_history()->set_after_sequence(first - 1);
  const std::scoped_lock lock(mutex_);
  return {.type = "text/csv; charset=utf-8",
          .file_name = fmt::format("tensio-{}-{}{}.csv", now.run_id(), topic,
                                   first > 1 ? "-recent-part" : ""),
          .next_part = CsvDownload{control_endpoint_, topic, request, now.last_sequence(),
                                   run_.outdated.before_sequence, run_.outdated.warning}};
}

HttpResponse RunView::report() {
  const v1::Status now = ask_status().status();
  Report report;
  RunDigest& run = report.begin_run("");
  {
    const std::scoped_lock lock(mutex_);
    run = run_;
  }
  run.name = now.source();
  run.labels = origin_.labels;
  report.command = origin_.command;
  report.input_files = origin_.input.stills;
  if (origin_.input.is_file() && origin_.input.stills.empty())
    report.add_input_file(origin_.input.name);
  std::uint64_t serial = 0;
  if (const SharedSnapshot snapshot = preview_.latest(serial)) run.pictures = {snapshot};
  return {.type = "text/html; charset=utf-8",
          .body = report.html(),
          .file_name = fmt::format("tensio-{}-report.html", now.run_id())};
}

HttpResponse RunView::drop() {
  std::uint64_t serial = 0;
  const SharedSnapshot snapshot = preview_.latest(serial);
  if (!snapshot) throw UserError("there is no picture yet");
  return {.type = "image/svg+xml",
          .body = drop_figure(*snapshot),
          .file_name = fmt::format("drop-frame-{}.svg", snapshot->index)};
}

}  // namespace tensio
