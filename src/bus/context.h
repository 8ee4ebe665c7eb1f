// What every socket on the bus shares.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <zmq.hpp>

#include "bus/key.h"

namespace tensio {

// Limit on the size of an event or reply. A peer that sends more is disconnected.
inline constexpr std::int64_t kMostMessageBytes = 8 << 20;

// A subscriber that is further behind is sent no more until it has made room.
inline constexpr int kMostQueuedEvents = 100'000;

// The process has one context, as inproc:// needs. Its end waits for what sockets have yet to send.
zmq::context_t& bus_context();

// A server socket admits only the holders of its key, or everyone if it has none.
zmq::socket_t server_socket(zmq::socket_type type, const std::optional<Key>& key);
zmq::socket_t client_socket(zmq::socket_type type, const std::optional<Key>& key);

// Whether a message to a server socket came from this machine, or from a holder of its key.
bool is_from_trusted_peer(zmq::message_t& message);

// Returns the endpoint with its port filled in. Throws UserError, which advises changing `option`.
std::string bind_to(zmq::socket_t& socket, const std::string& endpoint, std::string_view option);

// Throws UserError for a malformed endpoint.
void connect_to(zmq::socket_t& socket, const std::string& endpoint);

// Neither waits, and a signal does not disturb them.
bool send_now(zmq::socket_t& socket, std::string_view bytes, bool more = false);
bool receive_now(zmq::socket_t& socket, std::vector<zmq::message_t>& parts);

// Waits until one of them can be read, a signal comes or the time is up.
void await_any(const std::vector<zmq::socket_t*>& sockets, double timeout_s);

}  // namespace tensio
