// Follows and controls a running tensio service.
//
//   tensio::Client client;
//   while (const auto event = client.next(10)) {
//     if (event->has_end()) break;
//     if (event->sample().has_tension_mn_per_m()) use(event->sample().tension_mn_per_m());
//   }
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "tensio/v1/control.pb.h"

namespace tensio {

// One thread at a time. Errors are std::runtime_error.
class Client {
 public:
  struct Options {
    std::string endpoint = "tcp://127.0.0.1:5750";
    std::string key_file;  // if the service has one

    // By default, events come from the start of the present run.
    bool from_now = false;
    std::string after_run_id;
    std::uint64_t after_sequence = 0;
  };

  // The service need not be running yet.
  Client();
  explicit Client(const Options& options);
  Client(Client&& other) noexcept;
  Client& operator=(Client&& other) noexcept;
  ~Client();

  // Each event once and in order; a Gap stands for any that can no longer be had. A service that is
  // alive sends a heartbeat every second, so nothing comes only if there is none.
  std::optional<v1::Event> next(double timeout_s);

  // Throws if the request is refused, or no answer comes.
  v1::Reply request(const v1::Request& request, double timeout_s = 5);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tensio
