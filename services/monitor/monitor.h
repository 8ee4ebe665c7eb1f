// The page in the browser, for one service.
#pragma once

#include <memory>
#include <string>

#include "common/option.h"
#include "monitor/routes.h"
#include "monitor/run_routes.h"
#include "monitor/run_view.h"
#include "rack/rack.h"
#include "station/station.h"
#include "tracker/snapshots.h"

namespace tensio {

// The host of `settings` stays empty if no page is wanted.
Options monitor_options(HttpSettings& settings);

// A monitor works on threads of its own, from its start to its end.
class Monitor : private RunHost {
 public:
  // The station and the preview have to outlive it. Throws UserError.
  Monitor(const HttpSettings& settings, Station& station, Preview& preview, RunOrigin origin);

  [[nodiscard]] std::string address() const { return server_->address(); }

 private:
  HttpResponse lend_view(const ViewUser& use) override { return use(&view_); }
  Rack& rack() override { return station_.rack(); }
  void change_settings(const Edits& edits) override;

  Station& station_;
  RunView view_;
  Routes routes_;
  std::unique_ptr<HttpServer> server_;  // last, so that it is the first to stop
};

}  // namespace tensio
