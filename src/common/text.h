// Reading what users type, with errors that say what was expected.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tensio {

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);

// The whole text as one finite number with a decimal point, whatever the locale.
std::optional<double> to_number(std::string_view text);

// These parsers throw UserError. Ranges include their ends.
double parse_number(std::string_view text, double least, double most);
int parse_integer(std::string_view text, int least, int most);
std::vector<double> parse_numbers(std::string_view text, std::size_t count);
std::size_t parse_choice(std::string_view text, std::span<const std::string_view> choices);

// Orders names as people count, with img2 before img10.
bool naturally_before(std::string_view a, std::string_view b);

// The text with "***" for the password in an address (rtsp://user:secret@host) or a pipeline
// (user-pw=...).
std::string without_passwords(const std::string& text);

// The text with U+FFFD for each byte that is not part of a UTF-8 character.
std::string valid_utf8(std::string_view text);

}  // namespace tensio
