#include "rack/last_resort.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <csignal>
#include <cstring>

#include <fmt/format.h>
#include <semaphore.h>

#include "common/log.h"
#include "common/stop_signal.h"

namespace tensio {
namespace {

// The first six signals are crashes, after which the thread that got one cannot go on.
constexpr std::size_t kCrashSignals = 6;
constexpr std::array<int, 12> kFatalSignals = {SIGSEGV, SIGBUS,  SIGFPE,  SIGILL,
                                               SIGABRT, SIGSYS,  SIGINT,  SIGTERM,
                                               SIGQUIT, SIGXCPU, SIGUSR1, SIGUSR2};
constexpr int kLongestRescueS = 15;

std::atomic<bool> is_guarding = false;
std::atomic<int> fatal_signal = 0;
std::atomic<bool> is_rescued = false;
std::atomic<int> polite_signals = 0;
sem_t wake_up;
std::array<struct sigaction, kFatalSignals.size()> earlier_actions;

std::size_t place_of(int number) {
  return std::find(kFatalSignals.begin(), kFatalSignals.end(), number) - kFatalSignals.begin();
}

void end_by(int number) {
  std::signal(number, SIG_DFL);
  raise(number);
}

// This handler makes only the calls that are safe in a signal.
void handle_fatal_signal(int number) {
  const bool is_polite = number == SIGINT || number == SIGTERM;
  if (is_polite && polite_signals++ == 0) return request_stop();
  int none = 0;
  const bool is_first = fatal_signal.compare_exchange_strong(none, number);
  if (is_first) {
    // The rescue itself may hang on a lock that the crash has left held.
    alarm(kLongestRescueS);
    sem_post(&wake_up);
  }
  if (place_of(number) >= kCrashSignals) return;
  constexpr timespec kPause{0, 10'000'000};
  while (!is_rescued) nanosleep(&kPause, nullptr);
  // The earlier handler may be a sanitizer's, which has a report to give.
  sigaction(number, &earlier_actions[place_of(number)], nullptr);
  raise(number);
}

}  // namespace

LastResort::LastResort(std::function<void()> rescue) {
  if (is_guarding.exchange(true)) return;
  sem_init(&wake_up, 0, 0);
  thread_ = std::thread([rescue = std::move(rescue)] {
    while (sem_wait(&wake_up) != 0) {
    }
    const int number = fatal_signal;
    if (number == 0) return;
    rescue();
    log_line(fmt::format("ended by the signal '{}'", strsignal(number)));
    is_rescued = true;
    // A thread that has crashed raises its signal itself, where a core file will show it.
    if (place_of(number) < kCrashSignals) std::this_thread::sleep_for(std::chrono::seconds(3));
    end_by(number);
  });
  struct sigaction action {};
  action.sa_handler = handle_fatal_signal;
  action.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < kFatalSignals.size(); ++i) {
    sigaction(kFatalSignals[i], nullptr, &earlier_actions[i]);
    if (earlier_actions[i].sa_handler != SIG_IGN) sigaction(kFatalSignals[i], &action, nullptr);
  }
}

LastResort::~LastResort() {
  if (!thread_.joinable()) return;
  for (std::size_t i = 0; i < kFatalSignals.size(); ++i)
    sigaction(kFatalSignals[i], &earlier_actions[i], nullptr);
  sem_post(&wake_up);
  thread_.join();
  sem_destroy(&wake_up);
  is_guarding = false;
}

}  // namespace tensio
