// Ctrl-C and SIGTERM ask the program to finish what it has and stop. A second one ends it at once.
#pragma once

namespace tensio {

void install_stop_handlers();
void request_stop();
bool stop_requested();

}  // namespace tensio
