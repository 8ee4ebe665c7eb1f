#include "bus/subscriber.h"

#include <algorithm>

#include <fmt/format.h>

#include "bus/endpoints.h"
#include "bus/feed.h"
#include "bus/request_parser.h"
#include "common/clocks.h"
#include "common/errors.h"

namespace tensio {
namespace {

// A feed that lacks events tries again this often, even if nothing comes.
constexpr double kRetryS = 0.1;

std::optional<std::string> find_control(const std::string& endpoint, const std::optional<Key>& key,
                                        double deadline_s) {
  zmq::socket_t socket = client_socket(zmq::socket_type::sub, key);
  socket.set(zmq::sockopt::subscribe, "heartbeat");
  connect_to(socket, endpoint);
  std::vector<zmq::message_t> parts;
  for (v1::Event event; steady_now_s() < deadline_s;) {
    await_any({&socket}, deadline_s - steady_now_s());
    if (receive_now(socket, parts) && parse_quietly(parts.back().to_string_view(), event))
      return control_endpoint_for(endpoint, event.heartbeat().control_endpoint());
  }
  return std::nullopt;
}

}  // namespace

Subscriber::Subscriber(const std::vector<std::string>& endpoints,
                       const SubscriberSettings& settings) {
  for (const std::string& endpoint : endpoints) {
    if (std::ranges::count(endpoints, endpoint) > 1) throw UserError("{} is given twice", endpoint);
    feeds_.push_back(std::make_unique<Feed>(endpoint, settings));
  }
}

Subscriber::~Subscriber() = default;

bool Subscriber::receive(v1::Event& event, double timeout_s) {
  const double deadline_s = steady_now_s() + timeout_s;
  for (;;) {
    std::vector<zmq::socket_t*> sockets;
    // The feeds are read in turn, so that a busy publisher does not hold up another.
    for (std::size_t tried = 0; tried < feeds_.size(); ++tried) {
      index_ = (index_ + 1) % feeds_.size();
      if (feeds_[index_]->take(event)) return true;
      sockets.push_back(&feeds_[index_]->socket());
    }
    const double left_s = deadline_s - steady_now_s();
    if (left_s <= 0) return false;
    await_any(sockets, std::min(left_s, kRetryS));
  }
}

double Subscriber::silent_s(std::size_t index) const {
  return steady_now_s() - feeds_.at(index)->last_heard_s();
}

v1::Reply ask_service(const std::string& endpoint, const std::optional<Key>& key,
                      const v1::Request& request, double timeout_s) {
  parse_request(request.SerializeAsString());
  const auto control = find_control(endpoint, key, steady_now_s() + timeout_s);
  if (!control) {
    throw UserError("no service answers on {}; is it running, and with {}?", endpoint,
                    key ? "the same key" : "no key");
  }
  std::optional<v1::Reply> reply = Requester(*control, key).ask(request, timeout_s);
  if (!reply) {
    throw UserError("no reply came from {}; the request may have been carried out", *control);
  }
  return std::move(*reply);
}

}  // namespace tensio
