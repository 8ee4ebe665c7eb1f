// Ctrl-C, SIGTERM and SIGHUP ask the program to finish what it has and stop. A second Ctrl-C or
// SIGTERM ends it at once, or as soon as a pump and a thermostat have been stopped.
#pragma once

#include <functional>

namespace tensio {

void install_stop_handlers();
void request_stop();
bool stop_requested();

// On the calling thread, `stop_requested` then asks this condition too.
void stop_this_thread_when(std::function<bool()> condition);

}  // namespace tensio
