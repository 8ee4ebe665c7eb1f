// The page's view of one service's run. It is one more subscriber, and what it
// changes it asks for over the control socket. Only the picture comes straight from the tracker.
#pragma once

#include <mutex>
#include <thread>

#include "bus/subscriber.h"
#include "common/phrase.h"
#include "model/frame_source.h"
#include "monitor/http_server.h"
#include "present/digest/run_digest.h"
#include "present/page/page_state.h"
#include "present/views/json.h"
#include "tensio/v1/control.pb.h"
#include "tracker/snapshots.h"

namespace tensio {

// The origin of a run, as its report states it.
struct RunOrigin {
  std::vector<std::string> command;
  Input input;
  RunLabels labels;
};

// A view listens on a thread of its own, and any thread may call. Errors are UserError.
class RunView {
 public:
  // `endpoint` is a publisher's inner one.
  RunView(const std::string& endpoint, Preview& preview, RunOrigin origin);

  [[nodiscard]] v1::Reply ask(const v1::Request& request) const;
  Json state(const PageQuery& query, const Wording& wording);
  // The newest picture, or null if the page's serial shows that it has that already.
  HttpResponse picture(const std::string& last_serial);
  HttpResponse table(const std::string& topic);
  HttpResponse report();
  HttpResponse drop();

 private:
  [[nodiscard]] v1::Reply ask_status() const;
  void listen(const std::stop_token& stop);

  std::string control_endpoint_;
  Preview& preview_;
  RunOrigin origin_;
  Subscriber subscriber_;

  std::mutex mutex_;  // over these three
  RunDigest run_;
  std::string run_id_;
  double sample_s_ = 0;

  std::mutex picture_mutex_;
  std::string picture_;
  std::uint64_t picture_serial_ = 0;

  std::jthread listener_;
};

}  // namespace tensio
