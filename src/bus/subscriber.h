// Receives a publisher's events over ZeroMQ. Either may start first.
#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "bus/events.h"

namespace tensio {

// One thread at a time.
class Subscriber {
 public:
  // No topics means all. Throws UserError for a malformed endpoint.
  Subscriber(const std::vector<std::string>& endpoints, const std::vector<std::string>& topics);
  ~Subscriber();

  // False if no event came in time. Messages that are not events are dropped.
  bool receive(v1::Event& event, std::chrono::milliseconds timeout);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tensio
