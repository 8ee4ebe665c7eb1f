#include "bus/feed.h"

#include <algorithm>

#include "bus/endpoints.h"
#include "common/clocks.h"

namespace tensio {
namespace {

constexpr double kReplyTimeoutS = 1;

// Missing events are asked for during this time, and then declared a gap.
constexpr double kPatienceS = 5;
constexpr std::size_t kMostPastRuns = 64;

// A heartbeat follows the last event that it tells of.
Position position_before(const v1::Event& event) {
  return {event.run_id(),
          event.has_heartbeat() ? event.heartbeat().last_sequence() : event.sequence() - 1};
}

}  // namespace

Feed::Feed(std::string endpoint, const SubscriberSettings& settings)
    : endpoint_(std::move(endpoint)),
      key_(settings.key),
      socket_(client_socket(zmq::socket_type::sub, key_)),
      position_(settings.after),
      from_now_(settings.from_now),
      last_heard_s_(steady_now_s()) {
  socket_.set(zmq::sockopt::rcvhwm, kMostQueuedEvents);
  socket_.set(zmq::sockopt::subscribe, "");
  connect_to(socket_, endpoint_);
}

bool Feed::take(v1::Event& event) {
  while (ready_.empty()) {
    if (heard_.empty() && !hear()) return false;
    if (from_now_) position_ = position_before(heard_.front());
    from_now_ = false;
    if (is_behind(position_before(heard_.front()))) {
      if (!stuck_since_s_) stuck_since_s_ = steady_now_s();
      if (!fetch() && steady_now_s() < *stuck_since_s_ + kPatienceS) {
        // A heartbeat may yet say where to ask, or name a new place.
        while (heard_.size() < kMostQueuedEvents && hear()) {
        }
        return false;
      }
      if (!ready_.empty()) break;
    }
    settle_first_heard();
  }
  stuck_since_s_.reset();
  event = std::move(ready_.front());
  ready_.pop_front();
  return true;
}

bool Feed::hear() {
  while (receive_now(socket_, parts_)) {
    v1::Event event;
    if (parts_.size() != 2 || !parse_quietly(parts_[1].to_string_view(), event)) continue;
    if (event.has_heartbeat()) {
      const std::string control =
          control_endpoint_for(endpoint_, event.heartbeat().control_endpoint());
      if (!control_ || control_->endpoint() != control) control_.emplace(control, key_);
    } else if (event.sequence() == 0) {
      continue;
    }
    last_heard_s_ = steady_now_s();
    heard_.push_back(std::move(event));
    return true;
  }
  return false;
}

bool Feed::is_past(const std::string& run_id) const {
  return std::ranges::count(past_runs_, run_id) > 0;
}

bool Feed::is_behind(const Position& before) const {
  if (before.run_id == position_.run_id) return before.sequence > position_.sequence;
  return !before.run_id.empty() && !is_past(before.run_id) && (before.sequence > 0 || !ended_);
}

bool Feed::fetch() {
  if (!control_) return false;
  v1::Request request;
  request.mutable_history()->set_run_id(position_.run_id);
  request.mutable_history()->set_after_sequence(position_.sequence);
  std::optional<v1::Reply> reply = control_->ask(request, kReplyTimeoutS);
  if (!reply) return false;
  last_heard_s_ = steady_now_s();
  for (v1::Event& event : *reply->mutable_events()) accept(std::move(event));
  // A stage that was started again may not have got as far as it was.
  return !reply->events().empty() || heard_.front().run_id() != position_.run_id;
}

void Feed::settle_first_heard() {
  v1::Event event = std::move(heard_.front());
  heard_.pop_front();
  if (!event.has_heartbeat()) return accept(std::move(event));
  // Once the missing events cannot be had, the next that comes names the gap.
  if (!heard_.empty() && is_behind(position_before(event))) return;
  ready_.push_back(std::move(event));
}

void Feed::accept(v1::Event&& event) {
  if (event.run_id() != position_.run_id) {
    if (is_past(event.run_id())) return;
    if (!ended_) add_gap(position_, std::nullopt, "the run broke off without an end");
    past_runs_.push_back(position_.run_id);
    if (past_runs_.size() > kMostPastRuns) past_runs_.pop_front();
    position_ = {event.run_id(), 0};
  }
  if (event.sequence() <= position_.sequence) return;
  if (event.sequence() > position_.sequence + 1)
    add_gap(position_, event.sequence() - 1, "the service no longer has them, or does not answer");
  position_.sequence = event.sequence();
  ended_ = event.has_end();
  ready_.push_back(std::move(event));
}

void Feed::add_gap(const Position& after, std::optional<std::uint64_t> last, const char* reason) {
  v1::Event& event = ready_.emplace_back();
  event.set_run_id(after.run_id);
  v1::Gap& gap = *event.mutable_gap();
  gap.set_first_sequence(after.sequence + 1);
  if (last) gap.set_last_sequence(*last);
  gap.set_reason(reason);
}

}  // namespace tensio
