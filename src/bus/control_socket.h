// Answers every request, bad ones too. History is served at once. Commands are carried out in turn
// on another thread, so that a slow one holds up neither that nor the heartbeats.
#pragma once

#include <deque>
#include <functional>
#include <future>

#include "bus/context.h"
#include "bus/history.h"

namespace tensio {

// One thread at a time.
class ControlSocket {
 public:
  // It throws to refuse.
  using Handler = std::function<void(const v1::Request&, v1::Reply&)>;
  using Describer = std::function<void(v1::Status&)>;

  ControlSocket(zmq::socket_t socket, const History& history, Handler carry_out, Describer describe)
      : socket_(std::move(socket)),
        history_(history),
        carry_out_(std::move(carry_out)),
        describe_(std::move(describe)) {}

  // Does what there is to do, after waiting up to `timeout_s` for something.
  void work(double timeout_s);

  [[nodiscard]] bool is_busy() const { return !waiting_.empty(); }
  [[nodiscard]] double last_history_s() const { return last_history_s_; }

 private:
  using Route = std::vector<zmq::message_t>;

  struct Command {
    Route route;
    v1::Request request;
  };

  void take(Route parts);
  void send(const Route& route, v1::Reply reply);

  zmq::socket_t socket_;
  const History& history_;
  Handler carry_out_;
  Describer describe_;
  std::deque<Command> waiting_;
  std::future<v1::Reply> first_reply_;
  double last_history_s_ = 0;
};

}  // namespace tensio
