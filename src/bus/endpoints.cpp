#include "bus/endpoints.h"

#include <algorithm>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr std::string_view kTcp = "tcp://";

std::string up_to_port(const std::string& endpoint) {
  return endpoint.substr(0, endpoint.rfind(':') + 1);
}

}  // namespace

void check_port(const std::string& endpoint) {
  if (!endpoint.starts_with(kTcp)) return;
  const std::string port = endpoint.substr(up_to_port(endpoint).size());
  const bool digits = std::ranges::all_of(port, [](char c) { return c >= '0' && c <= '9'; });
  if (port == "*" || (digits && to_number(port).value_or(1e9) <= 65535)) return;
  throw UserError("{} has no port from 1 to 65535; an endpoint looks like {}", endpoint,
                  kDefaultTrackerEndpoint);
}

bool is_local_address(std::string_view address) {
  // A peer on an ipc:// socket is "localhost:UID:GID:PID".
  return address.starts_with("127.") || address.starts_with("::ffff:127.") || address == "::1" ||
         address.starts_with("localhost");
}

bool is_public(std::string_view bound_endpoint) {
  return bound_endpoint.starts_with(kTcp) && !is_local_address(bound_endpoint.substr(kTcp.size()));
}

std::string default_control_endpoint(const std::string& publish_endpoint) {
  return publish_endpoint.starts_with(kTcp) ? up_to_port(publish_endpoint) + "*"
                                            : publish_endpoint + ".control";
}

std::string control_endpoint_for(const std::string& subscribed, const std::string& announced) {
  if (!subscribed.starts_with(kTcp)) return subscribed + ".control";
  return up_to_port(subscribed) + announced.substr(up_to_port(announced).size());
}

}  // namespace tensio
