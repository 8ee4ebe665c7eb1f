// The man page, the manual's tables of options and the shell's completion. They are made from the
// commands themselves, so they never lack an option.
#pragma once

#include "cli/command.h"

namespace tensio {

inline constexpr const char* kPurpose =
    "Surface tension and dilational modulus from pictures of a drop or bubble.";
inline constexpr const char* kWithoutACommand =
    "Without a command, a picture or a video is analysed, a run file exported, and a table's "
    "modulus found.";
inline constexpr const char* kExitStatuses =
    "Exit status: 0 something was measured, 1 nothing could be, 2 a wrong call or unreadable "
    "input, 3 a pump or a thermostat has not confirmed its stop.";

std::string man_page(const std::vector<Command>& commands);
// The manual's page of options, in Markdown.
std::string option_tables(const std::vector<Command>& commands);
std::string bash_completion(const std::vector<Command>& commands);

}  // namespace tensio
