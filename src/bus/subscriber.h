// Receives the events of one or more publishers over ZeroMQ, each in order from the start of its
// run, with none lost or doubled. Either side may start first, and start again. What cannot be had
// any more is replaced by a Gap.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bus/key.h"
#include "events/events.h"
#include "tensio/v1/control.pb.h"

namespace tensio {

struct SubscriberSettings {
  std::optional<Key> key;
  Position after;  // by default, from the start of the present run
  bool from_now = false;
};

class Feed;

// One thread at a time.
class Subscriber {
 public:
  // Throws UserError for a malformed endpoint.
  explicit Subscriber(const std::vector<std::string>& endpoints,
                      const SubscriberSettings& settings = {});
  ~Subscriber();

  // Returns false if no event came in time. Heartbeats are events too, and so are topics that this
  // version does not know. Fetching history from a service that has died can take a second longer.
  bool receive(v1::Event& event, double timeout_s);

  // The index of the endpoint that the last event came from.
  [[nodiscard]] std::size_t last_index() const { return index_; }

  // The time for which that endpoint has been silent.
  [[nodiscard]] double silent_s(std::size_t index) const;

 private:
  std::vector<std::unique_ptr<Feed>> feeds_;
  std::size_t index_ = 0;
};

// Sends a request to the service that publishes on `endpoint`. Throws UserError if none answers in
// time. A refusal is in the reply.
v1::Reply ask_service(const std::string& endpoint, const std::optional<Key>& key,
                      const v1::Request& request, double timeout_s);

}  // namespace tensio
