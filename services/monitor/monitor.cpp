#include "monitor/monitor.h"

#include <fmt/format.h>

#include "common/errors.h"
#include "setup/measure_options.h"

namespace tensio {

Monitor::Monitor(const HttpSettings& settings, Station& station, Preview& preview, RunOrigin origin)
    : station_(station),
      view_(station.publisher().inner_endpoint(), preview, std::move(origin)),
      routes_(measure_definitions()) {
  add_run_routes(routes_, *this);
  server_ = routes_.serve(settings);
}

// Each edit names one option, so those of two pages merge, and the later one stands.
void Monitor::change_settings(const Edits& edits) {
  OptionTexts texts;
  for (const auto& [key, edit] : edits) texts[key] = edit.value;
  station_.change_settings(texts);
}

Options monitor_options(HttpSettings& settings) {
  const auto set_token = [&settings](const std::string& text) {
    constexpr std::size_t kShortest = 16;
    constexpr std::size_t kLongest = 200;
    if (text.size() < kShortest || text.size() > kLongest ||
        !std::ranges::all_of(text,
                             [](unsigned char c) { return std::isalnum(c) != 0 || c == '-'; })) {
      throw UserError("needs {} to {} letters, digits or dashes", kShortest, kLongest);
    }
    settings.token = text;
  };
  return {{"http", "HOST:PORT", "Serve the monitor's page, as on 127.0.0.1:8080; it implies --stay",
           parsed_by([&settings](const std::string& text) { parse_http_address(text, settings); })},
          {"http-token", "SECRET", "For the page (default: none on loopback, elsewhere a new one)",
           parsed_by(set_token)}};
}

}  // namespace tensio
