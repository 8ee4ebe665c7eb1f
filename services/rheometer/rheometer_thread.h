#pragma once

#include <mutex>
#include <thread>
#include <vector>

#include "bus/publisher.h"
#include "rheometer/rheometer_stage.h"

namespace tensio {

// The rheometer beside a tracker, for one run. By its end, all of its results have been published.
class RheometerThread {
 public:
  explicit RheometerThread(Publisher& outlet);

  // Never waits for a fit.
  void feed(const v1::Event& event);

 private:
  void work(const std::stop_token& stop);

  RheometerStage stage_;
  std::mutex mutex_;
  std::vector<v1::Event> waiting_;
  std::jthread thread_;
};

}  // namespace tensio
