// The page in the browser, for one service.
#pragma once

#include "common/option.h"
#include "monitor/run_view.h"
#include "rack/rack.h"

namespace tensio {

// They write into `settings`, which has to outlive them. Its host stays empty if no page is wanted.
Options monitor_options(HttpSettings& settings);

// A file of web/, as built into the program; empty if there is none of that name.
std::string_view monitor_asset(std::string_view name);

// One of the page's own files. `more_assets` is asked first.
HttpResponse asset_response(const HttpRequest& request,
                            std::string_view (*more_assets)(std::string_view) = nullptr);

// It works on threads of its own, from its start to its end.
class Monitor {
 public:
  // `endpoint` is a publisher's inner one. Throws UserError.
  Monitor(const HttpSettings& settings, const std::string& endpoint, Preview& preview, Rack& rack,
          RunOrigin origin);

  [[nodiscard]] std::string address() const { return server_.address(); }

 private:
  RunView view_;
  HttpServer server_;  // last, so that it is the first to stop
};

}  // namespace tensio
