#include "rheometer/rheometer_thread.h"

#include <sys/resource.h>
#include <unistd.h>

namespace tensio {

RheometerThread::RheometerThread(Publisher& outlet)
    : stage_({}, [&outlet](const v1::Event& event) { outlet.publish(event); }),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

void RheometerThread::feed(const v1::Event& event) {
  const std::scoped_lock lock(mutex_);
  waiting_.push_back(event);
}

void RheometerThread::work(const std::stop_token& stop) {
  // A fit takes milliseconds, and must give way to a frame. Linux sets this for each thread.
  constexpr int kLowPriority = 15;
  setpriority(PRIO_PROCESS, gettid(), kLowPriority);
  std::vector<v1::Event> batch;
  for (bool last = false; !last; batch.clear()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    last = stop.stop_requested();
    {
      const std::scoped_lock lock(mutex_);
      batch.swap(waiting_);
    }
    for (const v1::Event& event : batch) stage_.handle(event);
  }
  stage_.finish();
}

}  // namespace tensio
