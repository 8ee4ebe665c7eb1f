#pragma once

#include <condition_variable>
#include <thread>

#include "doser/doser_stage.h"

namespace tensio {

// Runs a doser beside the tracker, which must not wait for a serial line. It keeps only the newest
// sample: those that came while the pump was being spoken to are of no use any more.
class DoserThread {
 public:
  explicit DoserThread(DoserStage& stage);

  void feed(const v1::Sample& sample);

 private:
  void work(const std::stop_token& stop);

  DoserStage& stage_;
  std::mutex mutex_;
  std::condition_variable arrived_;
  v1::Sample newest_;
  bool is_fresh_ = false;
  std::jthread thread_;
};

}  // namespace tensio
