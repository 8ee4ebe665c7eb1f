#include "workbench/errand.h"

#include <sys/resource.h>
#include <unistd.h>

#include <utility>

namespace tensio {

void give_way_to_the_run() {
  // This is a third of the usual share. With much less, a busy computer would never finish the
  // work.
  constexpr int kNiceness = 5;
  setpriority(PRIO_PROCESS, gettid(), kNiceness);
}

void Errand::begin() {
  const std::scoped_lock lock(mutex_);
  if (phase_ == Phase::kWaiting || phase_ == Phase::kWorking)
    throw UserError(ErrorCode::kBusy, "a {} is under way", name_);
  phase_ = Phase::kWaiting;
  outcome_ = nullptr;
  fault_.clear();
  ++serial_;
}

void Errand::start(Work work) {
  std::jthread earlier;  // joined once the lock is released
  const std::scoped_lock lock(mutex_);
  if (phase_ != Phase::kWaiting) return;
  phase_ = Phase::kWorking;
  earlier = std::exchange(thread_,
                          std::jthread([this, work = std::move(work)](const std::stop_token& stop) {
                            stop_this_thread_when([stop] { return stop.stop_requested(); });
                            Json outcome;
                            std::string fault;
                            try {
                              outcome = work();
                            } catch (...) {
                              fault = wording_.text_of(current_error());
                            }
                            const std::scoped_lock ending(mutex_);
                            if (stop.stop_requested()) return;
                            phase_ = fault.empty() ? Phase::kDone : Phase::kFailed;
                            outcome_ = std::move(outcome);
                            fault_ = fault;
                          }));
}

void Errand::fail(const Error& error) {
  const std::scoped_lock lock(mutex_);
  if (phase_ != Phase::kWaiting) return;
  phase_ = Phase::kFailed;
  fault_ = wording_.text_of(error);
}

void Errand::cancel() {
  const std::scoped_lock lock(mutex_);
  thread_.request_stop();
  phase_ = Phase::kNone;
}

Json Errand::state() const {
  const std::scoped_lock lock(mutex_);
  return {{"phase",
           std::array{"none", "waiting", "working", "done", "failed"}[static_cast<int>(phase_)]},
          {"serial", serial_},
          {"fault", fault_}};
}

Json Errand::outcome() const {
  const std::scoped_lock lock(mutex_);
  return outcome_;
}

}  // namespace tensio
