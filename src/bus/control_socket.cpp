#include "bus/control_socket.h"

#include "bus/request_parser.h"
#include "common/clocks.h"
#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr std::size_t kMostWaitingCommands = 256;

// A burst of replies can fill a client's queue before ZeroMQ's own thread has had a turn. So small
// ones, among them a stop's confirmation, are tried again for a while. History is asked for again.
constexpr std::size_t kMostUnsentReplies = 1024;
constexpr std::size_t kLargestUnsentBytes = 16 << 10;
constexpr double kLongestUnsentS = 10;

v1::Reply refusal(const std::exception& error) {
  v1::Reply reply;
  reply.set_error(valid_utf8(error.what()));
  return reply;
}

}  // namespace

ControlSocket::Lane& ControlSocket::lane_for(const v1::Request& request) {
  return lanes_[request.has_stop_pump() ? 1 : request.has_stop_heating() ? 2 : 0];
}

void ControlSocket::begin_first(Lane& lane) {
  const Command& command = lane.waiting.front();
  lane.first_reply = std::async(std::launch::async, [this, &command] {
    try {
      v1::Reply reply;
      carry_out_(command.request, command.asked_s, reply);
      return reply;
    } catch (const std::exception& error) {
      return refusal(error);
    }
  });
}

void ControlSocket::work(double timeout_s) {
  constexpr std::chrono::milliseconds kGlance{1};
  if (!is_busy()) await_any({&socket_}, timeout_s);
  unsent_.remove_if([this](const Answer& answer) { return is_rid_of(answer); });
  Route parts;
  const bool came = receive_now(socket_, parts);
  if (came) take(std::move(parts));
  // The lane of stops is served first.
  for (auto lane = lanes_.rbegin(); lane != lanes_.rend(); ++lane) {
    if (!lane->waiting.empty() && !lane->first_reply.valid()) begin_first(*lane);
    if (!lane->first_reply.valid() ||
        lane->first_reply.wait_for(came ? 0 * kGlance : kGlance) != std::future_status::ready)
      continue;
    send(std::move(lane->waiting.front().route), lane->first_reply.get());
    lane->waiting.pop_front();
  }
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
    if (!request.has_history() && lane_for(request).waiting.size() == kMostWaitingCommands)
      throw UserError(ErrorCode::kBusy, "too many requests are waiting; ask again later");
  } catch (const UserError& error) {
    return send(std::move(parts), refusal(error));
  }
  if (!request.has_history()) {
    Lane& lane = lane_for(request);
    return lane.waiting.push_back({std::move(parts), std::move(request), steady_now_s()});
  }
  v1::Reply reply;
  history_.read(request.history(), reply);
  last_history_s_ = steady_now_s();
  send(std::move(parts), std::move(reply));
}

void ControlSocket::send(Route route, v1::Reply reply) {
  describe_(*reply.mutable_status());
  Answer answer{std::move(route), reply.SerializeAsString(), steady_now_s() + kLongestUnsentS};
  if (is_rid_of(answer) || answer.bytes.size() > kLargestUnsentBytes) return;
  if (unsent_.size() == kMostUnsentReplies) unsent_.pop_front();
  unsent_.push_back(std::move(answer));
}

// Returns true if the answer was sent, or never will be. Only a message's first part can be
// refused.
bool ControlSocket::is_rid_of(const Answer& answer) {
  for (const zmq::message_t& part : answer.route) {
    if (!send_now(socket_, part.to_string_view(), true))
      return zmq_errno() != EAGAIN || steady_now_s() > answer.expires_s;
  }
  send_now(socket_, answer.bytes);
  return true;
}

}  // namespace tensio
