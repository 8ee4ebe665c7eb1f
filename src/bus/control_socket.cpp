#include "bus/control_socket.h"

#include "bus/request_parser.h"
#include "common/clocks.h"
#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr std::size_t kMostWaitingCommands = 256;

v1::Reply refusal(const std::exception& error) {
  v1::Reply reply;
  reply.set_error(valid_utf8(error.what()));
  return reply;
}

}  // namespace

void ControlSocket::work(double timeout_s) {
  constexpr std::chrono::milliseconds kGlance{1};
  if (!is_busy()) await_any({&socket_}, timeout_s);
  Route parts;
  const bool came = receive_now(socket_, parts);
  if (came) take(std::move(parts));
  if (!is_busy()) return;
  if (!first_reply_.valid()) {
    first_reply_ = std::async(std::launch::async, [this, request = waiting_.front().request] {
      try {
        v1::Reply reply;
        carry_out_(request, reply);
        return reply;
      } catch (const std::exception& error) {
        return refusal(error);
      }
    });
  }
  if (first_reply_.wait_for(came ? 0 * kGlance : kGlance) != std::future_status::ready) return;
  send(waiting_.front().route, first_reply_.get());
  waiting_.pop_front();
}

// The last part is the request, and those before it are the way back.
void ControlSocket::take(Route parts) {
  zmq::message_t last = std::move(parts.back());
  parts.pop_back();
  v1::Request request;
  try {
    request = parse_request(last.to_string_view());
    if (!request.has_history() && !request.has_status() && !is_from_trusted_peer(last))
      throw UserError("control from another host needs a key: give both sides the same --key");
    if (!request.has_history() && waiting_.size() == kMostWaitingCommands)
      throw UserError("too many requests are waiting; ask again later");
  } catch (const UserError& error) {
    return send(parts, refusal(error));
  }
  if (!request.has_history()) return waiting_.push_back({std::move(parts), std::move(request)});
  v1::Reply reply;
  history_.read(request.history(), reply);
  last_history_s_ = steady_now_s();
  send(parts, std::move(reply));
}

void ControlSocket::send(const Route& route, v1::Reply reply) {
  describe_(*reply.mutable_status());
  for (const zmq::message_t& part : route) send_now(socket_, part.to_string_view(), true);
  send_now(socket_, reply.SerializeAsString());
}

}  // namespace tensio
