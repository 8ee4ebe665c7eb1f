// The tracker's settings as the text that the user gave, in which form they are published, recorded
// and changed. An empty value takes back the one beneath it. Errors are UserError.
#pragma once

#include "common/option.h"
#include "events/events.h"
#include "setup/tracker_settings.h"

namespace tensio {

inline constexpr const char* kCalibrationKey = "calibration";

OptionTexts texts_of(const v1::Settings& message);
// Sets those of the options that the message has a value for.
void set_options_in(const v1::Settings& message, const Options& options);
v1::Settings message_of(const TrackerSettings& settings);
TrackerSettings settings_of(const v1::Settings& message, bool frames_have_temperatures = false);

// A value in `over` also takes back those that say the same thing another way.
v1::Settings overlaid(v1::Settings beneath, const v1::Settings& over);

// Checked, without empty values, and with what the rheometer needs worked out.
v1::Settings completed(const v1::Settings& message, bool frames_have_temperatures);

bool says_the_same(const v1::Settings& a, const v1::Settings& b);

// Throws unless the changes are all settings that can change during a run.
void check_changeable(const v1::Settings& changes);

}  // namespace tensio
