#include "bus/requester.h"

#include "common/clocks.h"
#include "events/events.h"

namespace tensio {

std::optional<v1::Reply> Requester::ask(const v1::Request& request, double timeout_s) {
  if (!socket_) {
    socket_ = client_socket(zmq::socket_type::dealer, key_);
    connect_to(socket_, endpoint_);
  }
  send_now(socket_, request.SerializeAsString());
  const double deadline_s = steady_now_s() + timeout_s;
  std::vector<zmq::message_t> parts;
  while (!receive_now(socket_, parts)) {
    if (steady_now_s() > deadline_s) {
      socket_.close();  // or its reply would be taken for that of the next request
      return std::nullopt;
    }
    await_any({&socket_}, deadline_s - steady_now_s());
  }
  v1::Reply reply;
  if (!parse_quietly(parts.back().to_string_view(), reply)) return std::nullopt;
  return reply;
}

}  // namespace tensio
