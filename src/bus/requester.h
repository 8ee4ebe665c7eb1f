// Sends requests to one control socket, and waits for their replies.
#pragma once

#include <optional>
#include <string>

#include "bus/context.h"
#include "tensio/v1/control.pb.h"

namespace tensio {

// One thread at a time.
class Requester {
 public:
  Requester(std::string control_endpoint, std::optional<Key> key)
      : endpoint_(std::move(control_endpoint)), key_(std::move(key)) {}

  [[nodiscard]] const std::string& endpoint() const { return endpoint_; }

  // The reply, or nothing if no reply came in time. The request is then withdrawn, unless it has
  // already arrived.
  std::optional<v1::Reply> ask(const v1::Request& request, double timeout_s);

 private:
  std::string endpoint_;
  std::optional<Key> key_;
  zmq::socket_t socket_;
};

}  // namespace tensio
