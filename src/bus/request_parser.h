#pragma once

#include <string_view>

#include "tensio/v1/control.pb.h"

namespace tensio {

inline constexpr std::size_t kMostRequestBytes = 64 << 10;

// Throws UserError unless the bytes are a Request with a command that this version knows.
v1::Request parse_request(std::string_view bytes);

// "start_recording", for example.
std::string command_of(const v1::Request& request);

}  // namespace tensio
