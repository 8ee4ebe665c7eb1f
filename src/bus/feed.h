// One publisher's events, in order, with none lost or doubled. They normally come over the
// subscription. Whenever that skips some, they are fetched from the publisher's history.
#pragma once

#include <deque>
#include <optional>
#include <string>

#include "bus/requester.h"
#include "bus/subscriber.h"

namespace tensio {

// One thread at a time.
class Feed {
 public:
  Feed(std::string endpoint, const SubscriberSettings& settings);

  // Waits only while it fetches history.
  bool take(v1::Event& event);

  zmq::socket_t& socket() { return socket_; }
  [[nodiscard]] double last_heard_s() const { return last_heard_s_; }

 private:
  bool hear();
  bool fetch();
  void settle_first_heard();
  void accept(v1::Event&& event);
  void add_gap(const Position& after, std::optional<std::uint64_t> last, const char* reason);

  // Whether there are events between the last one given and the one after `before`.
  [[nodiscard]] bool is_behind(const Position& before) const;
  [[nodiscard]] bool is_past(const std::string& run_id) const;

  std::string endpoint_;
  std::optional<Key> key_;
  zmq::socket_t socket_;
  std::optional<Requester> control_;
  std::vector<zmq::message_t> parts_;

  Position position_;  // of the last event accepted
  bool from_now_;
  bool ended_ = true;
  std::deque<std::string> past_runs_;

  std::deque<v1::Event> heard_;  // and not yet known to be next
  std::deque<v1::Event> ready_;
  double last_heard_s_;
  std::optional<double> stuck_since_s_;
};

}  // namespace tensio
