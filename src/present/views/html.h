#pragma once

#include <string>
#include <string_view>

namespace tensio {

// Text that stays text, in an element or an attribute.
std::string html_text(std::string_view text);

// A JPEG as a data address, so that an <img> has nothing to fetch.
std::string jpeg_address(std::string_view jpeg);

}  // namespace tensio
