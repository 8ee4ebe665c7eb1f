#pragma once

#include <condition_variable>
#include <thread>

#include "doser/doser_stage.h"

namespace tensio {

// Runs a doser beside the tracker, which must not wait for a serial line. It keeps only the newest
// sample: those that came while the pump was being spoken to are of no use any more.
class DoserThread {
 public:
  // Every piece of work is done through `guard`, which has to catch what it throws.
  using Guard = std::function<void(const std::function<void()>&)>;
  DoserThread(DoserStage& stage, Guard guard);

  // Any thread may call, also after the end.
  void feed(const v1::Sample& sample);

  void end() { thread_ = {}; }

 private:
  void work(const std::stop_token& stop);

  DoserStage& stage_;
  Guard guard_;
  std::mutex mutex_;
  std::condition_variable arrived_;
  v1::Sample newest_;
  bool is_fresh_ = false;
  std::jthread thread_;
};

}  // namespace tensio
