// Messages for the user, on standard error. Any thread may write.
#pragma once

#include <string>
#include <string_view>

namespace tensio {

// Writes one line, after "tensio: ". It replaces the status line, if there is one.
void log_line(std::string_view text);

// A line that is redrawn in place, shown only on a terminal. Empty text removes it.
void show_status(std::string_view text);

// The text with control characters as '?', so that a file's name cannot break a line or steer the
// terminal.
std::string printable(std::string_view text);

}  // namespace tensio
