// Work that a panel does in the background, such as a calibration. It has a thread of its own.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <future>
#include <mutex>
#include <string>
#include <thread>

#include "common/errors.h"
#include "common/stop_signal.h"
#include "present/page/page_wording.h"
#include "present/views/json.h"

namespace tensio {

// Any thread may call. Its end cancels the work.
class Errand {
 public:
  // The work gives what the page is to show, or throws. A cancel requests a stop on its thread.
  using Work = std::function<Json()>;

  // `name` is such as "calibration".
  Errand(const char* name, const PageWording& wording) : name_(name), wording_(wording) {}

  // Claims the errand, for work that will be started later. Throws UserError if it is busy.
  void begin();
  // These two methods do nothing if the errand was cancelled meanwhile.
  void start(Work work);
  void fail(const Error& error);
  void cancel();

  [[nodiscard]] Json state() const;
  // The result of the last work, or null.
  [[nodiscard]] Json outcome() const;

 private:
  enum class Phase { kNone, kWaiting, kWorking, kDone, kFailed };

  const char* name_;
  const PageWording& wording_;
  mutable std::mutex mutex_;
  Phase phase_ = Phase::kNone;
  int serial_ = 0;
  Json outcome_;
  std::string fault_;
  std::jthread thread_;
};

// Lowers the calling thread's priority for good, so that a run that is under way keeps its frames.
void give_way_to_the_run();

// Does the work at that low priority, and passes a requested stop on to it. It gets a thread of its
// own, since the caller's would hand the priority down to a camera or a pump that it opened later.
template <typename Work>
auto in_the_background(const Work& work) {
  std::atomic<bool> is_stopped = false;
  auto outcome = std::async(std::launch::async, [&] {
    give_way_to_the_run();
    stop_this_thread_when([&] { return is_stopped.load(); });
    return work();
  });
  while (outcome.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
    is_stopped = stop_requested();
  return outcome.get();
}

}  // namespace tensio
