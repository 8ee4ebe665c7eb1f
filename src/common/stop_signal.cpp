#include "common/stop_signal.h"

#include <atomic>
#include <csignal>

namespace tensio {
namespace {

std::atomic<bool> stop_flag{false};
thread_local std::function<bool()> thread_stop;

}  // namespace

void install_stop_handlers() {
  struct sigaction action {};
  action.sa_handler = [](int) { request_stop(); };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // A closing terminal may send several, and under nohup none is meant to stop anything.
  struct sigaction inherited {};
  sigaction(SIGHUP, nullptr, &inherited);
  action.sa_flags = SA_RESTART;
  if (inherited.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
  // A file that reaches its size limit is then an error of the write, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

void request_stop() { stop_flag = true; }
bool stop_requested() { return stop_flag || (thread_stop && thread_stop()); }

void stop_this_thread_when(std::function<bool()> condition) { thread_stop = std::move(condition); }

}  // namespace tensio
