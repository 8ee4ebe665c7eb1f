#pragma once

#include <string>
#include <string_view>

namespace tensio {

// Text that stays text, in an element or an attribute.
std::string html_text(std::string_view text);

// For an <img>, with nothing to fetch.
std::string jpeg_address(std::string_view jpeg);

}  // namespace tensio
