// Ctrl-C, SIGTERM and SIGHUP ask the program to finish what it has and stop. A second Ctrl-C or
// SIGTERM ends it at once.
#pragma once

#include <stop_token>

namespace tensio {

void install_stop_handlers();
void request_stop();
bool stop_requested();

// On the calling thread, `stop_requested` then heeds this token too.
void stop_this_thread_by(std::stop_token token);

}  // namespace tensio
