// Runs a rescue before a crash or a fatal signal ends the process: a fault of memory, an abort, an
// exception that nothing catches, SIGQUIT, or a second Ctrl-C. Nothing can do so for SIGKILL.
#pragma once

#include <functional>
#include <thread>

namespace tensio {

// The guard holds for the object's lifetime. If there are several objects, only the first guards.
class LastResort {
 public:
  // `rescue` runs on a thread of its own, while the others go on or stand where they crashed. The
  // process ends after it, by the same signal, or without it if it takes over 15 s.
  explicit LastResort(std::function<void()> rescue);
  LastResort(const LastResort&) = delete;
  LastResort& operator=(const LastResort&) = delete;
  ~LastResort();

 private:
  std::thread thread_;
};

}  // namespace tensio
