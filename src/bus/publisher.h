// Sends events over ZeroMQ, as two frames: topic and Event. It never waits for a subscriber.
#pragma once

#include <memory>
#include <string>

#include "bus/events.h"

namespace tensio {

inline constexpr const char* kDefaultTrackerEndpoint = "tcp://127.0.0.1:5750";
inline constexpr const char* kDefaultRheometerEndpoint = "tcp://127.0.0.1:5751";

// Any thread may publish.
class Publisher {
 public:
  // Throws UserError if the endpoint is malformed or in use. A subscriber that falls 100,000 events
  // behind loses some; one on an inproc:// endpoint never does.
  explicit Publisher(const std::string& endpoint);
  ~Publisher();

  // With the port filled in, if it was given as *.
  [[nodiscard]] std::string endpoint() const;

  // Waits until `count` subscribers to samples have come, or a stop is requested.
  void wait_for_subscribers(int count);

  // Stamps the event with `run_id` and the next number, which starts again with each run.
  void publish(const v1::Event& event, const std::string& run_id);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

std::string new_run_id();

}  // namespace tensio
