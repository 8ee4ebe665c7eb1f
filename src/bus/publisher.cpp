#include "bus/publisher.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <filesystem>
#include <mutex>
#include <random>

#include <fmt/core.h>

#include "bus/context.h"
#include "common/errors.h"
#include "common/stop_signal.h"

namespace tensio {
namespace {

constexpr int kMostQueuedEvents = 100'000;
constexpr int kLingerMs = 2000;
constexpr int kPollMs = 50;

// ZeroMQ binds an ipc:// path by deleting whatever is there, be it a live socket or a user's file.
void check_ipc_path(const std::string& endpoint) {
  constexpr std::string_view kScheme = "ipc://";
  if (!endpoint.starts_with(kScheme)) return;
  const std::string path = endpoint.substr(kScheme.size());
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) return;
  sockaddr_un address{.sun_family = AF_UNIX};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  const int probe = socket(AF_UNIX, SOCK_STREAM, 0);
  const bool answers =
      connect(probe, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
  close(probe);
  if (answers || !std::filesystem::is_socket(path, ignored)) {
    throw UserError(
        fmt::format("cannot publish on {}: the path is in use; choose another", endpoint));
  }
}

}  // namespace

struct Publisher::State {
  std::mutex mutex;
  zmq::socket_t socket{bus_context(), zmq::socket_type::xpub};
  v1::Event stamp;
  std::string bytes;
  int subscribers = 0;

  // Unread subscriptions would pile up.
  void read_subscriptions() {
    zmq::message_t message;
    while (socket.recv(message, zmq::recv_flags::dontwait)) {
      const std::string_view text = message.to_string_view();
      if (text.starts_with('\1') && std::string_view("sample").starts_with(text.substr(1)))
        ++subscribers;
    }
  }
};

Publisher::Publisher(const std::string& endpoint) : state_(std::make_unique<State>()) {
  check_ipc_path(endpoint);
  zmq::socket_t& socket = state_->socket;
  socket.set(zmq::sockopt::sndhwm, endpoint.starts_with("inproc://") ? 0 : kMostQueuedEvents);
  socket.set(zmq::sockopt::linger, kLingerMs);
  socket.set(zmq::sockopt::xpub_verbose, true);
  socket.set(zmq::sockopt::maxmsgsize, kMostMessageBytes);
  try {
    socket.bind(endpoint);
  } catch (const zmq::error_t& error) {
    throw UserError(fmt::format(
        "cannot publish on {}: {}", endpoint,
        error.num() == EADDRINUSE
            ? "the port is in use; stop the program that has it, or choose another with --publish"
            : fmt::format("{}; an endpoint looks like {}", error.what(), kDefaultTrackerEndpoint)));
  }
}

Publisher::~Publisher() = default;

std::string Publisher::endpoint() const {
  const std::scoped_lock lock(state_->mutex);
  return state_->socket.get(zmq::sockopt::last_endpoint);
}

void Publisher::wait_for_subscribers(int count) {
  const std::scoped_lock lock(state_->mutex);
  while (state_->subscribers < count && !stop_requested()) {
    zmq_pollitem_t item{state_->socket.handle(), 0, ZMQ_POLLIN, 0};
    if (zmq_poll(&item, 1, kPollMs) > 0) state_->read_subscriptions();
  }
}

void Publisher::publish(const v1::Event& event, const std::string& run_id) {
  const std::scoped_lock lock(state_->mutex);
  v1::Event& stamp = state_->stamp;
  stamp.set_sequence(stamp.run_id() == run_id ? stamp.sequence() + 1 : 1);
  stamp.set_run_id(run_id);
  // Two messages written one after the other parse as one, which saves copying the event.
  event.SerializeToString(&state_->bytes);
  stamp.AppendToString(&state_->bytes);
  for (const auto& [part, flags] : {std::pair{topic_of(event), ZMQ_SNDMORE}, {state_->bytes, 0}}) {
    while (zmq_send(state_->socket.handle(), part.data(), part.size(), flags) < 0 &&
           zmq_errno() == EINTR) {
    }
  }
  constexpr std::uint64_t kTidyEvery = 1024;
  if (stamp.sequence() % kTidyEvery == 0 && !stop_requested()) state_->read_subscriptions();
}

std::string new_run_id() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

}  // namespace tensio
