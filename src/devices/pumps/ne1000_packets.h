// The packets of the NE-1000's safe mode, which have a length and a checksum.
#pragma once

#include <optional>
#include <string>

namespace tensio {

std::string ne1000_packet(std::string_view payload);

// Takes the first whole packet out of `received`, and gives its payload.
std::optional<std::string> take_ne1000_payload(std::string& received);

}  // namespace tensio
