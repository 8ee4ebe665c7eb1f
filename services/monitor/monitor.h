// The page in the browser. It is one more subscriber, and what it changes it asks for over the
// control socket. Only the picture comes straight from the tracker.
#pragma once

#include <memory>

#include "common/option.h"
#include "monitor/http_server.h"
#include "tracker/snapshot.h"

namespace tensio {

// They write into `settings`, which has to outlive them. Its host stays empty if no page is wanted.
Options monitor_options(HttpSettings& settings);

// It works on threads of its own, from its start to its end.
class Monitor {
 public:
  // `endpoint` is a publisher's inner one. Throws UserError.
  Monitor(const HttpSettings& settings, const std::string& endpoint, Preview& preview);
  ~Monitor();

  [[nodiscard]] std::string address() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace tensio
