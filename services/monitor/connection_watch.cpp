#include "monitor/connection_watch.h"

#include <sys/socket.h>

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <utility>

#include "common/clocks.h"

namespace tensio {

bool ConnectionWatch::Connection::is_arriving() const {
  return !is_at_work && std::isfinite(deadline_s);
}

void ConnectionWatch::Connection::hang_up() {
  shutdown(socket, SHUT_RDWR);
  deadline_s = INFINITY;
}

ConnectionWatch::ConnectionWatch()
    : thread_([this](const std::stop_token& stop) {
        constexpr std::chrono::milliseconds kGlance{200};
        std::condition_variable_any pause;
        for (std::unique_lock lock(mutex_); !stop.stop_requested();) {
          for (Connection& connection : connections_) {
            if (steady_now_s() > connection.deadline_s) connection.hang_up();
          }
          pause.wait_for(lock, stop, kGlance, [] { return false; });
        }
      }) {}

void ConnectionWatch::note_arrival(int socket) {
  const std::scoped_lock lock(mutex_);
  connections_.push_back({socket, steady_now_s() + kLongestRequestS});
  if (std::cmp_greater(std::ranges::count_if(connections_, &Connection::is_arriving),
                       kMostArrivingRequests))
    std::ranges::find_if(connections_, &Connection::is_arriving)->hang_up();
}

bool ConnectionWatch::put_to_work(int socket, bool is_an_upload) {
  const std::scoped_lock lock(mutex_);
  if (std::cmp_equal(std::ranges::count_if(connections_, &Connection::is_at_work),
                     kMostRequestsAtWork))
    return false;
  Connection& connection = *std::ranges::find(connections_, socket, &Connection::socket);
  connection.is_at_work = true;
  if (is_an_upload) connection.deadline_s += kLongestUploadS;
  return true;
}

void ConnectionWatch::note_whole_request(int socket) {
  const std::scoped_lock lock(mutex_);
  std::ranges::find(connections_, socket, &Connection::socket)->deadline_s = INFINITY;
}

void ConnectionWatch::note_departure(int socket) {
  const std::scoped_lock lock(mutex_);
  connections_.remove_if([&](const Connection& each) { return each.socket == socket; });
}

}  // namespace tensio
