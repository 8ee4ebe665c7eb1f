#include "monitor/run_routes.h"

namespace tensio {
namespace {

v1::Request request_in(const HttpRequest& request) {
  v1::Request command;
  if (!parse_json_quietly(request.body, command))
    throw UserError("the request is not a tensio.v1.Request in JSON");
  return command;
}

HttpResponse with_view(RunHost& host, const std::function<HttpResponse(RunView&)>& use) {
  return host.lend_view([&](RunView* view) {
    if (view == nullptr) throw UserError("no camera or file is open");
    return use(*view);
  });
}

// A device's requests go straight to the rack, so that they wait behind nothing, need no socket,
// and also work while no source is open.
void stop(Rack& rack, const v1::Request& command) {
  if (!command.has_stop_pump() && !command.has_stop_heating())
    throw UserError("this route takes only stops");
  try {
    rack.carry_out(command, steady_now_s());
  } catch (const UserError&) {
    // Between two sources there may be no device, and the stop has then only cancelled a start.
    if (command.has_stop_pump() ? rack.doser() != nullptr : rack.thermostat() != nullptr) throw;
  }
}

void carry_out(RunHost& host, const HttpRequest& request) {
  const v1::Request command = request_in(request);
  if (is_for_a_device(command)) return host.rack().carry_out(command, request.asked_s);
  // The owner of the settings may have to wait for the view's lenders, so these take their own
  // route.
  if (command.has_settings()) throw UserError("settings are changed at /page/settings");
  with_view(host, [&](RunView& view) {
    if (const v1::Reply reply = view.ask(command); !reply.error().empty())
      throw UserError("{}", reply.error());
    return HttpResponse{};
  });
}

HttpResponse state_of(RunHost& host, const HttpRequest& request, const Wording& wording) {
  PageQuery query{to_number(request.value_of("window")), request.value_of("revision")};
  if (query.window_s <= 0) query.window_s.reset();
  // The version is read first, so that it is never newer than the settings that come with it.
  const std::uint64_t version = host.version();
  v1::Status idle;
  idle.set_state(host.is_changing_source() ? "changing" : "idle");
  return host.lend_view([&](RunView* view) {
    if (view == nullptr) host.rack().describe(idle);
    Json state =
        view != nullptr ? view->state(query, wording) : page_state({}, idle, 0, {}, wording);
    state["version"] = version;
    return json_response(state);
  });
}

}  // namespace

Edits edits_in(const Json& body) {
  Edits edits;
  for (const auto& [key, edit] : body.at("edits").items())
    edits[key] = {std::string(trimmed(edit.at("value").get<std::string>())), edit.at("version")};
  return edits;
}

void add_run_routes(Routes& routes, RunHost& host) {
  routes.command(std::string(kStopPath), [&](const Json&, const HttpRequest& request) {
    stop(host.rack(), request_in(request));
  });
  routes.command("/page/request",
                 [&](const Json&, const HttpRequest& request) { carry_out(host, request); });
  routes.post("/page/settings", [&](const HttpRequest& request) {
    host.change_settings(edits_in(body_of(request)));
    return json_response({{"version", host.version()}});
  });
  routes.get("/page/state",
             [&](const HttpRequest& request) { return state_of(host, request, routes.wording()); });
  routes.get("/page/picture", [&](const HttpRequest& request) {
    return host.lend_view([&](RunView* view) {
      return view != nullptr ? view->picture(request.value_of("after")) : json_response(nullptr);
    });
  });
  routes.get("/page/table", [&](const HttpRequest& request) {
    return with_view(host, [&](RunView& view) { return view.table(request.value_of("topic")); });
  });
  routes.get("/page/report", [&](const HttpRequest&) { return with_view(host, &RunView::report); });
  routes.get("/page/drop", [&](const HttpRequest&) { return with_view(host, &RunView::drop); });
}

}  // namespace tensio
