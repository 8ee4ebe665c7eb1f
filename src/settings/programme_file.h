// The programme file, format version 1; docs/dosing.md describes it.
#pragma once

#include <string>

#include "control/programme.h"

namespace tensio {

// Throws UserError, which names the file, the line and the step.
Programme parse_programme(std::string_view text, const std::string& file_name);

// A programme's tables as JSON, for an editor.
std::string programme_as_json(std::string_view text, const std::string& file_name);

}  // namespace tensio
