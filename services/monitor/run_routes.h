// The routes under /page/, which show a run and steer its devices.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>

#include "monitor/routes.h"
#include "monitor/run_view.h"
#include "present/views/json.h"
#include "rack/rack.h"

namespace tensio {

// A new value for one option, with the version of the set-up that its user was looking at.
struct Edit {
  std::string value;  // empty to take the option back
  std::uint64_t version = 0;
};
using Edits = std::map<std::string, Edit>;  // by the options' keys

Edits edits_in(const Json& body);

// Whoever owns the run that the page shows: a service's monitor, or the workbench. Any thread may
// call.
class RunHost {
 public:
  using ViewUser = std::function<HttpResponse(RunView*)>;

  virtual ~RunHost() = default;
  // The view stays valid during the call. It is null while no source is open.
  virtual HttpResponse lend_view(const ViewUser& use) = 0;
  virtual Rack& rack() = 0;
  // Changes how the open source is measured. Throws UserError.
  virtual void change_settings(const Edits& edits) = 0;
  [[nodiscard]] virtual std::uint64_t version() const { return 0; }
  [[nodiscard]] virtual bool is_changing_source() const { return false; }
};

void add_run_routes(Routes& routes, RunHost& host);

}  // namespace tensio
