#include "bus/publisher.h"

#include <atomic>
#include <mutex>
#include <random>
#include <thread>

#include <fmt/format.h>

#include "bus/context.h"
#include "bus/control_socket.h"
#include "bus/endpoints.h"
#include "bus/history.h"
#include "common/clocks.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/version.h"

namespace tensio {
namespace {

constexpr int kLingerMs = 2000;
constexpr double kTickS = 0.01;
constexpr double kHeartbeatS = 1;

// A request that is too large is answered up to this size. Past it, ZeroMQ hangs up unasked.
constexpr std::int64_t kMostBytesFromAClient = 1 << 20;
constexpr int kMostQueuedRequests = 64;

// At the end, a client that came or asked for history this recently is taken to be catching up.
constexpr double kCatchingUpS = 0.5;
constexpr double kLongestFarewellS = 10;

}  // namespace

class Publisher::State {
 public:
  explicit State(const PublisherSettings& settings)
      : events_(server_socket(zmq::socket_type::xpub, settings.key)),

        history_(static_cast<std::uint64_t>(settings.history_mb * 1e6)) {
    zmq::socket_t requests = server_socket(zmq::socket_type::router, settings.key);
    events_.set(zmq::sockopt::sndhwm, kMostQueuedEvents);
    events_.set(zmq::sockopt::xpub_verbose, true);
    requests.set(zmq::sockopt::sndhwm, kMostQueuedRequests);
    requests.set(zmq::sockopt::rcvhwm, kMostQueuedRequests);
    for (zmq::socket_t* socket : {&events_, &requests}) {
      socket->set(zmq::sockopt::linger, kLingerMs);
      socket->set(zmq::sockopt::maxmsgsize, kMostBytesFromAClient);
    }
    endpoint = bind_to(events_, settings.endpoint, "publish");
    std::string control = default_control_endpoint(endpoint);
    if (settings.control_port) {
      if (!control.ends_with(":*")) throw UserError("--control-port needs a tcp:// --publish");
      control.replace(control.size() - 1, 1, std::to_string(*settings.control_port));
    }
    control_endpoint_ = bind_to(requests, control, "control-port");
    inner_endpoint = bind_to(events_, "inproc://" + new_run_id(), "");
    bind_to(requests, default_control_endpoint(inner_endpoint), "");
    control_.emplace(
        std::move(requests), history_,
        [this](const v1::Request& request, double asked_s, v1::Reply& reply) {
          responder_->carry_out(request, asked_s, reply);
        },
        [this](v1::Status& status) { describe(status); });
    is_open_to_all_ = is_public(endpoint) && !settings.key;
  }

  void start(Responder& responder) {
    responder_ = &responder;
    thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
    log_line(fmt::format("publishing on {}", endpoint));
    log_line(fmt::format("control on {}", control_endpoint_));
    if (is_open_to_all_)
      log_line("other hosts can read the results; for them to control this too, give --key");
  }

  void stop() { thread_ = {}; }

  void begin_run(const std::string& run_id) {
    const std::scoped_lock lock(mutex_);
    stamp_.set_run_id(run_id);
    stamp_.set_sequence(0);
  }

  void publish(const v1::Event& event) {
    const std::scoped_lock lock(mutex_);
    stamp_.set_sequence(stamp_.sequence() + 1);
    // Two messages written one after the other parse as one, which saves copying the event.
    std::ignore = event.SerializeToString(&bytes_);
    std::ignore = stamp_.AppendToString(&bytes_);
    history_.add(stamp_.run_id(), stamp_.sequence(), bytes_);
    send(topic_of(event), bytes_);
  }

  [[nodiscard]] Position position() const {
    const std::scoped_lock lock(mutex_);
    return {stamp_.run_id(), stamp_.sequence()};
  }

  std::string endpoint;
  std::string inner_endpoint;
  std::atomic<int> subscribers = 0;

 private:
  void send(std::string_view topic, std::string_view bytes) {
    if (send_now(events_, topic, true)) send_now(events_, bytes);
  }

  void work(const std::stop_token& stop) {
    double heartbeat_s = 0;
    double farewell_s = 0;
    double last_newcomer_s = 0;
    do {
      control_->work(kTickS);
      history_.tidy();
      const double now_s = steady_now_s();
      if (!stop.stop_requested()) farewell_s = now_s + kLongestFarewellS;
      const Newcomers newcomers = read_subscriptions();
      if (newcomers.any) last_newcomer_s = now_s;
      if (newcomers.any || now_s > heartbeat_s) {
        send_heartbeat();
        heartbeat_s = now_s + kHeartbeatS;
      }
      subscribers += newcomers.to_samples;
    } while (
        !stop.stop_requested() ||
        (steady_now_s() < farewell_s &&
         (control_->is_busy() ||
          steady_now_s() < std::max(last_newcomer_s, control_->last_history_s()) + kCatchingUpS)));
    control_.reset();
  }

  struct Newcomers {
    bool any = false;
    int to_samples = 0;
  };

  Newcomers read_subscriptions() {
    constexpr int kMostAtOnce = 100;  // the tracker waits for this lock
    Newcomers newcomers;
    std::vector<zmq::message_t> parts;
    const std::scoped_lock lock(mutex_);
    for (int i = 0; i < kMostAtOnce && receive_now(events_, parts); ++i) {
      const std::string_view text = parts.front().to_string_view();
      if (!text.starts_with('\1')) continue;
      newcomers.any = true;
      if (std::string_view("sample").starts_with(text.substr(1)) && is_from_outside(parts.front()))
        ++newcomers.to_samples;
    }
    return newcomers;
  }

  static bool is_from_outside(zmq::message_t& message) {
    return zmq_msg_gets(message.handle(), "User-Id") != nullptr;
  }

  void describe(v1::Status& status) const {
    responder_->describe(status);
    status.set_unix_s(unix_now_s());
    status.set_program(program_version());
    status.set_control_endpoint(control_endpoint_);
    const Position last = position();
    status.set_run_id(last.run_id);
    status.set_last_sequence(last.sequence);
  }

  void send_heartbeat() {
    v1::Event event;
    describe(*event.mutable_heartbeat());
    event.set_run_id(event.heartbeat().run_id());
    const std::scoped_lock lock(mutex_);
    send(topic_of(event), event.SerializeAsString());
  }

  mutable std::mutex mutex_;  // over these three
  zmq::socket_t events_;
  v1::Event stamp_;
  std::string bytes_;

  std::string control_endpoint_;
  bool is_open_to_all_ = false;
  History history_;
  Responder* responder_ = nullptr;
  std::optional<ControlSocket> control_;
  std::jthread thread_;
};

Publisher::Publisher(const PublisherSettings& settings)
    : state_(std::make_unique<State>(settings)) {}

Publisher::~Publisher() = default;

const std::string& Publisher::endpoint() const { return state_->endpoint; }
const std::string& Publisher::inner_endpoint() const { return state_->inner_endpoint; }
void Publisher::begin_run(const std::string& run_id) { state_->begin_run(run_id); }
void Publisher::publish(const v1::Event& event) { state_->publish(event); }
Position Publisher::position() const { return state_->position(); }

Publisher::Serving Publisher::serve(Responder& responder) {
  state_->start(responder);
  return {this, [](Publisher* publisher) { publisher->state_->stop(); }};
}

void Publisher::wait_for_subscribers(int count) const {
  while (state_->subscribers < count && !stop_requested())
    std::this_thread::sleep_for(std::chrono::duration<double>(kTickS));
}

Option key_option(std::optional<Key>& key) {
  return {"key", "FILE", "The key that service and clients share, from 'tensio key'",
          parsed_by([&key](const std::string& path) { key = read_key(path); },
                    OptionValue::Type::kFile)};
}

Options publisher_options(PublisherSettings& settings) {
  return {
      {"publish", "ENDPOINT", fmt::format("Where to publish (default {})", settings.endpoint),
       text_into(settings.endpoint)},
      {"control-port", "PORT", "For requests",
       integer_into(settings.control_port, 1, 65535)
           .or_else("a free one, which clients learn unasked")},
      key_option(settings.key),
      {"history-mb", "SIZE", "Temporary disk space for clients that catch up",
       number_into(settings.history_mb, 0, 1e5).in("MB")},
  };
}

std::string new_run_id() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

}  // namespace tensio
