// Ctrl-C, SIGTERM and SIGHUP ask the program to finish what it has and stop. A second Ctrl-C or
// SIGTERM ends it at once.
#pragma once

namespace tensio {

void install_stop_handlers();
void request_stop();
bool stop_requested();

}  // namespace tensio
