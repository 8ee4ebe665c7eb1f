#include "monitor/monitor.h"

#include <thread>

#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>

#include "bus/endpoints.h"
#include "bus/requester.h"
#include "bus/subscriber.h"
#include "common/clocks.h"
#include "common/errors.h"
#include "monitor/page_state.h"
#include "monitor/picture_json.h"
#include "report/html.h"
#include "report/json.h"
#include "report/report.h"

namespace tensio {

// A file of web/, as built into the program; empty if there is none of that name.
std::string_view monitor_asset(std::string_view name);

namespace {

constexpr double kReplyTimeoutS = 10;
constexpr std::chrono::milliseconds kListeningPause{20};

HttpResponse asset_response(const std::string& path) {
  const std::string name = path == "/" ? "index.html" : path.substr(path.rfind('/') + 1);
  const std::string_view content =
      monitor_asset(name).empty() ? report_asset(name) : monitor_asset(name);
  if (content.empty())
    return {.status = 404, .type = "text/plain", .body = "There is no such page.\n"};
  return {.type = name.ends_with(".js")    ? "text/javascript; charset=utf-8"
                  : name.ends_with(".css") ? "text/css; charset=utf-8"
                  : name.ends_with(".svg") ? "image/svg+xml"
                                           : "text/html; charset=utf-8",
          .body = std::string(content)};
}

}  // namespace

class Monitor::State {
 public:
  State(const HttpSettings& settings, const std::string& endpoint, Preview& preview)
      : control_endpoint_(default_control_endpoint(endpoint)),
        preview_(preview),
        subscriber_({endpoint}),
        listener_([this](const std::stop_token& stop) { listen(stop); }),
        server(settings, [this](const HttpRequest& request) { return answer(request); }) {}

 private:
  void listen(const std::stop_token& stop) {
    v1::Event event;
    while (!stop.stop_requested()) {
      if (!subscriber_.receive(event, 0)) {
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

  [[nodiscard]] v1::Reply ask(const v1::Request& request) const {
    std::optional<v1::Reply> reply = Requester(control_endpoint_, {}).ask(request, kReplyTimeoutS);
    if (!reply) throw UserError("the service does not answer");
    return std::move(*reply);
  }

  [[nodiscard]] v1::Status status() const {
    v1::Request request;
    request.mutable_status();
    return ask(request).status();
  }

  HttpResponse answer(const HttpRequest& request) {
    if (request.is_post) {
      if (request.path != "/page/request") throw UserError("nothing can be posted here");
      return {.body = json_text(json_of(ask(parse_json_request(request.body))))};
    }
    if (request.path == "/page/state") return state(request);
    if (request.path == "/page/picture") return picture(request);
    if (request.path == "/page/table") return table(request.value_of("topic"));
    if (request.path == "/page/report") return report();
    return asset_response(request.path);
  }

  static v1::Request parse_json_request(const std::string& body) {
    v1::Request request;
    const google::protobuf::LogSilencer quiet;
    if (!google::protobuf::util::JsonStringToMessage(body, &request).ok())
      throw UserError("the request is not a tensio.v1.Request in JSON");
    return request;
  }

  HttpResponse state(const HttpRequest& request) {
    PageQuery query{to_number(request.value_of("window")), request.value_of("revision")};
    if (query.window_s <= 0) query.window_s.reset();
    const v1::Status now = status();
    const std::scoped_lock lock(mutex_);
    return {.body = page_state(run_, now, steady_now_s() - sample_s_, query)};
  }

  // Encoded once, however many are watching.
  HttpResponse picture(const HttpRequest& request) {
    const std::scoped_lock lock(picture_mutex_);
    std::uint64_t serial = 0;
    const SharedSnapshot snapshot = preview_.latest(serial);
    if (!snapshot || request.value_of("after") == std::to_string(serial)) return {.body = "null"};
    if (std::exchange(picture_serial_, serial) != serial)
      picture_ = picture_json(*snapshot, serial);
    return {.body = picture_};
  }

  // From the history, which has every row.
  [[nodiscard]] HttpResponse table(const std::string& topic) const {
    parse_choice(topic, std::array<std::string_view, 3>{"sample", "modulus", "mark"});
    const v1::Status now = status();
    v1::Request request;
    request.mutable_history()->set_run_id(now.run_id());
    const v1::Reply start = ask(request);
    const std::uint64_t first = start.events().empty() ? 1 : start.events(0).sequence();
    request.mutable_history()->set_after_sequence(first - 1);
    const auto next_part = [this, topic, request, last = now.last_sequence(),
                            rows = std::shared_ptr(csv_formatter())]() mutable {
      std::string text;
      v1::Request::History& place = *request.mutable_history();
      while (text.empty() && place.after_sequence() < last) {
        const v1::Reply reply = ask(request);
        if (reply.events().empty() || reply.events(0).sequence() != place.after_sequence() + 1)
          throw UserError("the history has moved on");
        for (const v1::Event& event : reply.events()) {
          if (topic_of(event) == topic && !event.modulus().provisional()) rows->append(event, text);
          place.set_after_sequence(event.sequence());
        }
      }
      return text;
    };
    return {.type = "text/csv; charset=utf-8",
            .file_name = fmt::format("tensio-{}-{}{}.csv", now.run_id(), topic,
                                     first > 1 ? "-recent-part" : ""),
            .next_part = next_part};
  }

  HttpResponse report() {
    const v1::Status now = status();
    Report report;
    RunDigest& run = report.begin_run("");
    {
      const std::scoped_lock lock(mutex_);
      run = run_;
    }
    run.name = now.source();
    std::uint64_t serial = 0;
    if (const SharedSnapshot snapshot = preview_.latest(serial)) run.pictures = {snapshot};
    return {.type = "text/html; charset=utf-8",
            .body = report.html(),
            .file_name = fmt::format("tensio-{}-report.html", now.run_id())};
  }

  std::string control_endpoint_;
  Preview& preview_;
  Subscriber subscriber_;

  std::mutex mutex_;  // over these three
  RunDigest run_;
  std::string run_id_;
  double sample_s_ = 0;

  std::mutex picture_mutex_;
  std::string picture_;
  std::uint64_t picture_serial_ = 0;

  std::jthread listener_;

 public:
  HttpServer server;  // last, so that it is the first to stop
};

Monitor::Monitor(const HttpSettings& settings, const std::string& endpoint, Preview& preview)
    : state_(std::make_unique<State>(settings, endpoint, preview)) {}
Monitor::~Monitor() = default;
std::string Monitor::address() const { return state_->server.address(); }

Options monitor_options(HttpSettings& settings) {
  const auto set_token = [&settings](const std::string& text) {
    constexpr std::size_t kShortest = 16;
    constexpr std::size_t kLongest = 200;
    if (text.size() < kShortest || text.size() > kLongest ||
        !std::ranges::all_of(text,
                             [](unsigned char c) { return std::isalnum(c) != 0 || c == '-'; })) {
      throw UserError(fmt::format("needs {} to {} letters, digits or dashes", kShortest, kLongest));
    }
    settings.token = text;
  };
  return {{"http", "HOST:PORT", "Serve the monitor's page, as on 127.0.0.1:8080; it implies --stay",
           [&settings](const std::string& text) { parse_http_address(text, settings); }},
          {"http-token", "SECRET", "For the page (default: none on loopback, elsewhere a new one)",
           set_token}};
}

}  // namespace tensio
