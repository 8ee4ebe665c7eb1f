#pragma once

#include <zmq.hpp>

namespace tensio {

// No event or request is larger; a peer that sends more is disconnected.
inline constexpr std::int64_t kMostMessageBytes = 8 << 20;

// One for the process, as inproc:// needs. Its end waits for what sockets have yet to send.
inline zmq::context_t& bus_context() {
  static zmq::context_t context;
  return context;
}

}  // namespace tensio
