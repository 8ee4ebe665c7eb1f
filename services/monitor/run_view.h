// The routes under /page/, which show one service's run. It is one more subscriber, and what it
// changes it asks for over the control socket. Only the picture comes straight from the tracker.
#pragma once

#include <mutex>
#include <thread>

#include "bus/subscriber.h"
#include "monitor/http_server.h"
#include "report/run_digest.h"
#include "tensio/v1/control.pb.h"

namespace tensio {

// What a report says of where its run came from.
struct RunOrigin {
  std::vector<std::string> command;
  Input input;
  RunLabels labels;
};

// It listens on a thread of its own, and any may call. Errors are UserError.
class RunView {
 public:
  // `endpoint` is a publisher's inner one.
  RunView(const std::string& endpoint, Preview& preview, RunOrigin origin);

  // Nothing for a route that is not its own.
  std::optional<HttpResponse> answer(const HttpRequest& request);
  // The same while there is no service to show.
  static std::optional<HttpResponse> answer_without_a_run(const HttpRequest& request,
                                                          const v1::Status& status);

 private:
  [[nodiscard]] v1::Reply ask(const v1::Request& request) const;
  [[nodiscard]] v1::Reply ask_status() const;
  void listen(const std::stop_token& stop);
  HttpResponse state(const HttpRequest& request);
  HttpResponse picture(const HttpRequest& request);
  HttpResponse table(const std::string& topic);
  HttpResponse report();
  HttpResponse drop();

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
