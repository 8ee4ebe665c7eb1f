// Answers every request, bad ones too. History is served at once. Commands are carried out in turn
// on another thread, so that a slow one holds up neither that nor the heartbeats. A stop
// has a lane of its own, in which it passes the others.
#pragma once

#include <algorithm>
#include <array>
#include <deque>
#include <functional>
#include <future>
#include <list>

#include "bus/context.h"
#include "bus/history.h"

namespace tensio {

// One thread at a time.
class ControlSocket {
 public:
  // A handler throws to refuse. A stop may call it while another command is being carried out.
  // `asked_s` is the steady time at which the request arrived, which tells whether a stop has
  // passed it.
  using Handler = std::function<void(const v1::Request&, double asked_s, v1::Reply&)>;
  using Describer = std::function<void(v1::Status&)>;

  ControlSocket(zmq::socket_t socket, const History& history, Handler carry_out, Describer describe)
      : socket_(std::move(socket)),
        history_(history),
        carry_out_(std::move(carry_out)),
        describe_(std::move(describe)) {
    socket_.set(zmq::sockopt::router_mandatory, true);
  }

  // Does what there is to do, after waiting up to `timeout_s` for something.
  void work(double timeout_s);

  [[nodiscard]] bool is_busy() const {
    return std::ranges::any_of(lanes_, [](const Lane& lane) { return !lane.waiting.empty(); });
  }
  [[nodiscard]] double last_history_s() const { return last_history_s_; }

 private:
  using Route = std::vector<zmq::message_t>;

  struct Command {
    Route route;
    v1::Request request;
    double asked_s;
  };

  struct Lane {
    std::deque<Command> waiting;
    std::future<v1::Reply> first_reply;
  };

  struct Answer {
    Route route;
    std::string bytes;
    double expires_s;
  };

  Lane& lane_for(const v1::Request& request);
  void begin_first(Lane& lane);
  void take(Route parts);
  void send(Route route, v1::Reply reply);
  bool is_rid_of(const Answer& answer);

  zmq::socket_t socket_;
  const History& history_;
  Handler carry_out_;
  Describer describe_;
  std::array<Lane, 3> lanes_;  // the usual one, and those for stopping the pump and the heat
  std::list<Answer> unsent_;
  double last_history_s_ = 0;
};

}  // namespace tensio
