// The service's own events, and the state of its devices, in words.
#pragma once

#include <string>

#include "events/events.h"
#include "present/result.h"

namespace tensio {

Result result_of(const v1::Status& status);

// Each of these functions gives one line, without its ending.
std::string describe(const v1::Gap& gap);
std::string missing_in(const v1::Gap& gap);
std::string describe(const v1::Dose& dose);
std::string describe_plunger(const v1::Dose& dose);
std::string describe(const v1::Thermostat& thermostat);
std::string describe(const v1::Camera& camera);
std::string describe_camera(double aspect, double aspect_sd, double skew, double readout_s,
                            double readout_sd_s);

}  // namespace tensio
