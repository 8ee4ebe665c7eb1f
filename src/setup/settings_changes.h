// Settings in the words and symbols of a paper.
#pragma once

#include <string>

#include "events/events.h"

namespace tensio {

// A setting's text, which is empty if it was not given.
std::string setting_in(const v1::Settings& settings, const std::string& key);

// "needle diameter 1.27 mm, temperature T 22 °C"; empty if nothing has changed.
std::string changes_between(const v1::Settings& before, const v1::Settings& after);

// The changes that would have given earlier frames other numbers, with their old values.
std::string replaced_settings(const v1::Settings& before, const v1::Settings& after);

// A source or calibration by the name of its file, without folders. Anything that is no file stays
// as it is.
std::string without_folders(const std::string& source);

}  // namespace tensio
