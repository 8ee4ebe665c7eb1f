#include "monitor/monitor.h"

#include <fmt/format.h>

#include "common/errors.h"
#include "monitor/device_routes.h"
#include "report/html.h"

namespace tensio {

HttpResponse asset_response(const HttpRequest& request,
                            std::string_view (*more_assets)(std::string_view)) {
  if (request.is_post) throw UserError("nothing can be posted here");
  const std::string name =
      request.path == "/" ? "index.html" : request.path.substr(request.path.rfind('/') + 1);
  std::string_view content = more_assets != nullptr ? more_assets(name) : "";
  if (content.empty()) content = monitor_asset(name);
  if (content.empty()) content = report_asset(name);
  if (content.empty())
    return {.status = 404, .type = "text/plain", .body = "There is no such page.\n"};
  return {.type = name.ends_with(".js")    ? "text/javascript; charset=utf-8"
                  : name.ends_with(".css") ? "text/css; charset=utf-8"
                  : name.ends_with(".svg") ? "image/svg+xml"
                                           : "text/html; charset=utf-8",
          .body = std::string(content)};
}

Monitor::Monitor(const HttpSettings& settings, const std::string& endpoint, Preview& preview,
                 Rack& rack, RunOrigin origin)
    : view_(endpoint, preview, std::move(origin)),
      server_(settings, [this, &rack](const HttpRequest& request) {
        std::optional<HttpResponse> response = answer_for_devices(rack, request);
        if (!response) response = view_.answer(request);
        return response ? std::move(*response) : asset_response(request);
      }) {}

Options monitor_options(HttpSettings& settings) {
  const auto set_token = [&settings](const std::string& text) {
    constexpr std::size_t kShortest = 16;
    constexpr std::size_t kLongest = 200;
    if (text.size() < kShortest || text.size() > kLongest ||
        !std::ranges::all_of(text,
                             [](unsigned char c) { return std::isalnum(c) != 0 || c == '-'; })) {
      throw UserError(fmt::format("needs {} to {} letters, digits or dashes", kShortest, kLongest));
    }
    settings.token = text;
  };
  return {{"http", "HOST:PORT", "Serve the monitor's page, as on 127.0.0.1:8080; it implies --stay",
           [&settings](const std::string& text) { parse_http_address(text, settings); }},
          {"http-token", "SECRET", "For the page (default: none on loopback, elsewhere a new one)",
           set_token}};
}

}  // namespace tensio
