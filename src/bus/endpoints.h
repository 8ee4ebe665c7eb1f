// ZeroMQ's addresses, such as tcp://127.0.0.1:5750 and ipc:///run/tensio/samples.
#pragma once

#include <string>
#include <string_view>

namespace tensio {

inline constexpr const char* kDefaultTrackerEndpoint = "tcp://127.0.0.1:5750";
inline constexpr const char* kDefaultRheometerEndpoint = "tcp://127.0.0.1:5751";

// Throws UserError for a TCP port that ZeroMQ would silently take for another.
void check_port(const std::string& endpoint);

// Whether a peer's address, as ZeroMQ gives it, is on this machine.
bool is_local_address(std::string_view address);

// Whether other hosts can reach an endpoint that has been bound.
bool is_public(std::string_view bound_endpoint);

// Beside the publisher: a free port on the same address, or its path with ".control".
std::string default_control_endpoint(const std::string& publish_endpoint);

// Where a client finds the control socket that a heartbeat announces. Only the port is taken from
// that, so that a client talks to no host but the one it was given.
std::string control_endpoint_for(const std::string& subscribed, const std::string& announced);

}  // namespace tensio
