// Keeps slow or idle clients from taking all of a server's threads, so that a stop always finds
// one.
#pragma once

#include <list>
#include <mutex>
#include <thread>

namespace tensio {

// Each connection carries one request. The watch hangs up on a socket by shutting it down, and its
// owner then closes it. Any thread may call.
class ConnectionWatch {
 public:
  // Past the first, the connection that has been sending its headers for longest is dropped. Past
  // the second, `put_to_work` fails.
  static constexpr std::size_t kMostArrivingRequests = 64;
  static constexpr std::size_t kMostRequestsAtWork = 48;

  // Limit on the time that a request may take to arrive whole.
  static constexpr double kLongestRequestS = 3;
  static constexpr double kLongestUploadS = 60;

  ConnectionWatch();

  void note_arrival(int socket);
  bool put_to_work(int socket, bool is_an_upload);
  // A request that has arrived whole has no deadline, and is never dropped.
  void note_whole_request(int socket);
  // Call this before the socket is closed, since its number is then given to another.
  void note_departure(int socket);

 private:
  struct Connection {
    int socket = -1;
    double deadline_s = 0;
    bool is_at_work = false;

    [[nodiscard]] bool is_arriving() const;
    void hang_up();
  };

  std::mutex mutex_;
  std::list<Connection> connections_;  // the oldest first
  std::jthread thread_;
};

}  // namespace tensio
