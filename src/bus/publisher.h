// A stage's side of the bus. It numbers events and sends them as two frames, topic and Event, and
// never waits for a subscriber. A thread of its own sends heartbeats and answers the control
// socket.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "bus/key.h"
#include "common/option.h"
#include "events/events.h"
#include "tensio/v1/control.pb.h"

namespace tensio {

struct PublisherSettings {
  std::string endpoint;
  std::optional<int> control_port;  // by default a free one
  std::optional<Key> key;
  double history_mb = 2000;
};

Options publisher_options(PublisherSettings& settings);
Option key_option(std::optional<Key>& key);

// A stage's answers to requests. Both methods are called on any thread, and should be quick.
class Responder {
 public:
  virtual ~Responder() = default;
  virtual void describe(v1::Status& status) = 0;

  // Throws UserError to refuse. `asked_s` is the steady time at which the request arrived.
  virtual void carry_out(const v1::Request& request, double asked_s, v1::Reply& reply) = 0;
};

// Any thread may call.
class Publisher {
 public:
  // Throws UserError if an endpoint is malformed or in use.
  explicit Publisher(const PublisherSettings& settings);
  ~Publisher();

  // The endpoint, with the port filled in, if it was given as *.
  [[nodiscard]] const std::string& endpoint() const;

  // The endpoint for stages in the same process, which needs no key.
  [[nodiscard]] const std::string& inner_endpoint() const;

  // Requests and heartbeats are served while this lasts. At its end, clients that are catching up
  // are given a few seconds to finish.
  using Serving = std::unique_ptr<Publisher, void (*)(Publisher*)>;
  [[nodiscard]] Serving serve(Responder& responder);

  // Waits until `count` subscribers to samples have come, or a stop is requested.
  void wait_for_subscribers(int count) const;

  // Numbers start again with each run.
  void begin_run(const std::string& run_id);
  void publish(const v1::Event& event);

  // The position of the last event that was published.
  [[nodiscard]] Position position() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

std::string new_run_id();

}  // namespace tensio
