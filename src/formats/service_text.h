// The service's own events for people.
#pragma once

#include <string>

#include "events/events.h"

namespace tensio {

// False, with nothing written, for an event of another kind.
bool append_service_event(const v1::Event& event, std::string& text);

void append_settings(const v1::Settings& settings, std::string& text);
void append_status(const v1::Status& status, std::string& text);

// One line each, without its ending.
std::string describe(const v1::Gap& gap);
std::string missing_in(const v1::Gap& gap);
std::string describe(const v1::Dose& dose);
std::string describe_plunger(const v1::Dose& dose);
std::string describe(const v1::Thermostat& thermostat);
std::string describe(const v1::Camera& camera);
std::string describe_camera(double aspect, double aspect_sd, double skew, double readout_s,
                            double readout_sd_s);

}  // namespace tensio
