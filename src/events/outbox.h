// Holds a device's events and notices until its commands have gone out, so that a sink that is
// slow, stuck or throws can never come between a stop and the device.
#pragma once

#include <deque>
#include <mutex>
#include <variant>

#include "events/events.h"
#include "model/diagnostics.h"

namespace tensio {

// Any thread may call.
class Outbox {
 public:
  // Waiting items go to the old sinks first. Without sinks, notices are only logged.
  void connect(EventSink sink = {}, NoticeSink notify = log_notice);

  void add(std::variant<v1::Event, Diagnostic> item);

  // Sends what is waiting, in order. If another thread is at it, that one does.
  void send();

 private:
  void send_all();

  std::mutex sending_mutex_;  // over the sinks, and taken first
  EventSink sink_;
  NoticeSink notify_ = log_notice;

  std::mutex mutex_;
  std::deque<std::variant<v1::Event, Diagnostic>> waiting_;
};

}  // namespace tensio
