#include "monitor/device_routes.h"

#include "common/clocks.h"
#include "common/errors.h"
#include "events/events.h"
#include "report/json.h"

namespace tensio {

v1::Request parse_json_request(const std::string& body) {
  v1::Request request;
  if (!parse_json_quietly(body, request))
    throw UserError("the request is not a tensio.v1.Request in JSON");
  return request;
}

std::optional<HttpResponse> answer_for_devices(Rack& rack, const HttpRequest& request) {
  const bool is_on_the_stop_path = request.path == kStopPath;
  if (!request.is_post || (!is_on_the_stop_path && request.path != "/page/request"))
    return std::nullopt;
  const v1::Request command = parse_json_request(request.body);
  const bool is_a_stop = command.has_stop_pump() || command.has_stop_heating();
  if (is_on_the_stop_path && !is_a_stop) throw UserError("this route takes only stops");
  if (!is_for_a_device(command)) return std::nullopt;
  v1::Reply reply;
  try {
    rack.carry_out(command, is_a_stop ? steady_now_s() : request.asked_s);
  } catch (const UserError& error) {
    // Between two sources there may be no device, and the stop has then only cancelled a start.
    const bool has_no_device = command.has_stop_pump() ? !rack.doser() : !rack.thermostat();
    if (!is_on_the_stop_path || !has_no_device) reply.set_error(valid_utf8(error.what()));
  }
  rack.describe(*reply.mutable_status());
  return HttpResponse{.body = json_text(json_of(reply))};
}

}  // namespace tensio
