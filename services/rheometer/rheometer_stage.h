// The rheometer: samples in, moduli out. Offline analysis calls it directly, and the live service
// feeds it from the bus.
#pragma once

#include <string>

#include "bus/events.h"
#include "bus/publisher.h"
#include "bus/subscriber.h"
#include "rheology/rheometer.h"

namespace tensio {

// One thread at a time.
class RheometerStage {
 public:
  explicit RheometerStage(EventSink sink);
  RheometerStage(const RheometerStage&) = delete;
  RheometerStage& operator=(const RheometerStage&) = delete;

  // Takes samples. An End closes any burst under way and is then passed on.
  void handle(const v1::Event& event);

  // Closes any burst under way.
  void finish();

 private:
  void publish(const Modulus& modulus);

  EventSink sink_;
  Rheometer rheometer_;
  std::string source_;
};

enum class Until {
  kEndOfRun,  // the tracker's End, even after a stop is requested
  kEndOfRunOrStop,
  kStop,
};

// Runs the stage between two sockets.
void run_rheometer(Subscriber& samples, Publisher& moduli, Until until);

}  // namespace tensio
