#include "events/outbox.h"

#include "common/log.h"

namespace tensio {

void Outbox::connect(EventSink sink, NoticeSink notify) {
  const std::scoped_lock sending(sending_mutex_);
  try {
    send_all();
  } catch (const std::exception& error) {
    // The old sinks have to be let go of all the same, since their run is about to be destroyed.
    log_line(error.what());
  }
  sink_ = std::move(sink);
  notify_ = std::move(notify);
}

void Outbox::add(std::variant<v1::Event, Diagnostic> item) {
  const std::scoped_lock lock(mutex_);
  waiting_.push_back(std::move(item));
}

void Outbox::send() {
  if (const std::unique_lock sending(sending_mutex_, std::try_to_lock); sending) send_all();
}

// The items after one that throws are sent all the same, or they would go out when no longer true.
void Outbox::send_all() {
  std::exception_ptr failure;
  for (std::unique_lock lock(mutex_); !waiting_.empty(); lock.lock()) {
    const std::variant<v1::Event, Diagnostic> item = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    try {
      if (const auto* notice = std::get_if<Diagnostic>(&item)) {
        notify_(*notice);
      } else if (sink_) {
        sink_(std::get<v1::Event>(item));
      }
    } catch (...) {
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace tensio
