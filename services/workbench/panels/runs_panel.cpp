// The Runs tab: the stored runs, their comparison and their downloads.
#include <functional>
#include <memory>

#include "common/stop_signal.h"
#include "workbench/panel.h"
#include "workbench/panels/run_library.h"
#include "workbench/setup.h"

namespace tensio {
namespace {

class RunsPanel : public Panel {
 public:
  explicit RunsPanel(Desk& desk) : desk_(desk), library_(desk.data_folder, desk.work_folder) {
    Routes& routes = desk.routes;
    routes.show("/bench/runs", [this](const HttpRequest&) { return library_.list(); });
    routes.get("/bench/file", [this](const HttpRequest& request) {
      return library_.file(request.value_of("name"));
    });
    routes.command("/bench/labels",
                   [this](const Json& body, const HttpRequest&) { change_labels(body); });
    add_long_work("/bench/compare", [this](const Json& body) {
      return json_response(library_.compare(body, desk_.routes.wording()));
    });
    add_long_work("/bench/report", [this](const Json& body) { return library_.report(body); });
    add_long_work("/bench/workbook", [this](const Json& body) { return library_.workbook(body); });
  }

 private:
  // The work is given up once nobody waits for its answer.
  void add_long_work(const char* path, std::function<HttpResponse(const Json&)> work) {
    desk_.routes.post(path, [work = std::move(work)](const HttpRequest& request) {
      stop_this_thread_when(request.is_abandoned);
      return work(body_of(request));
    });
  }

  // A file cannot be written while it is being measured again.
  void change_labels(const Json& body) {
    labels_in(body);
    const BenchState state = desk_.bench.state();
    const bool is_the_source =
        state.phase() != BenchPhase::kClosed &&
        text_in(state.setup(), kSourceKey) ==
            desk_.catalogue.source_of(desk_.data_folder / body.value("name", ""));
    if (is_the_source) desk_.bench.close();
    library_.change_labels(body);
    if (is_the_source) desk_.bench.open({});
  }

  Desk& desk_;
  RunLibrary library_;
};

}  // namespace

std::unique_ptr<Panel> make_runs_panel(Desk& desk) { return std::make_unique<RunsPanel>(desk); }

}  // namespace tensio
