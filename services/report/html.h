#pragma once

#include <string>
#include <string_view>

namespace tensio {

// Text that stays text, in an element or an attribute.
std::string html_text(std::string_view text);

// For an <img>, with nothing to fetch.
std::string jpeg_address(std::string_view jpeg);

// A file of web/, or Chart.js, as built into the program; empty if there is none of that name.
std::string_view report_asset(std::string_view name);

}  // namespace tensio
