// The page's requests to pump and thermostat. They go straight to the rack, so that they wait
// behind nothing, need no socket, and also work while no source is open.
#pragma once

#include "monitor/http_server.h"
#include "rack/rack.h"

namespace tensio {

// Throws UserError if the body is no tensio.v1.Request in JSON.
v1::Request parse_json_request(const std::string& body);

// Nothing for a request that is not for a device.
std::optional<HttpResponse> answer_for_devices(Rack& rack, const HttpRequest& request);

}  // namespace tensio
