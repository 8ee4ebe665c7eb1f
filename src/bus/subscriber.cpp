#include "bus/subscriber.h"

#include <fmt/core.h>
#include <zmq_addon.hpp>

#include "bus/context.h"
#include "bus/publisher.h"
#include "common/errors.h"

namespace tensio {
namespace {

constexpr int kMostQueuedEvents = 100'000;
constexpr int kReconnectMs = 50;

}  // namespace

struct Subscriber::State {
  zmq::socket_t socket{bus_context(), zmq::socket_type::sub};
  std::vector<zmq::message_t> parts;
};

Subscriber::Subscriber(const std::vector<std::string>& endpoints,
                       const std::vector<std::string>& topics)
    : state_(std::make_unique<State>()) {
  zmq::socket_t& socket = state_->socket;
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::reconnect_ivl, kReconnectMs);
  socket.set(zmq::sockopt::maxmsgsize, kMostMessageBytes);
  for (const std::string& topic : topics) socket.set(zmq::sockopt::subscribe, topic);
  if (topics.empty()) socket.set(zmq::sockopt::subscribe, "");
  for (const std::string& endpoint : endpoints) {
    try {
      socket.set(zmq::sockopt::rcvhwm, endpoint.starts_with("inproc://") ? 0 : kMostQueuedEvents);
      socket.connect(endpoint);
    } catch (const zmq::error_t& error) {
      throw UserError(fmt::format("cannot subscribe to {}: {}; an endpoint looks like {}", endpoint,
                                  error.what(), kDefaultTrackerEndpoint));
    }
  }
}

Subscriber::~Subscriber() = default;

bool Subscriber::receive(v1::Event& event, std::chrono::milliseconds timeout) {
  std::vector<zmq::message_t>& parts = state_->parts;
  parts.clear();
  try {
    state_->socket.set(zmq::sockopt::rcvtimeo, static_cast<int>(timeout.count()));
    if (!zmq::recv_multipart(state_->socket, std::back_inserter(parts))) return false;
  } catch (const zmq::error_t& error) {
    if (error.num() == EINTR) return false;
    throw;
  }
  const google::protobuf::LogSilencer quiet;
  return parts.size() == 2 &&
         event.ParseFromArray(parts[1].data(), static_cast<int>(parts[1].size())) &&
         event.payload_case() != v1::Event::PAYLOAD_NOT_SET;
}

}  // namespace tensio
