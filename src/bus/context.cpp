#include "bus/context.h"

#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <thread>

#include <fmt/format.h>

#include "bus/endpoints.h"
#include "common/descriptor.h"
#include "common/errors.h"

namespace tensio {
namespace {

constexpr int kReconnectMs = 50;
constexpr std::string_view kTrusted = "trusted";

// The domain of a socket with a key is its public key, which tells the doorkeeper whom to admit.
constexpr std::string_view kOpenDomain = "tensio";

// ZeroMQ asks this of every connection to a server socket (RFC 27). Having it also turns away
// ZMTP 1.0, which has no handshake, and so could be spoken by a web page through its browser.
class Doorkeeper {
 public:
  Doorkeeper() {
    socket_.set(zmq::sockopt::linger, 0);
    socket_.bind("inproc://zeromq.zap.01");
    thread_ = std::jthread([this] { answer_until_shutdown(); });
  }
  ~Doorkeeper() { context_.shutdown(); }

  zmq::context_t& context() { return context_; }

 private:
  enum Part { kVersion, kRequestId, kDomain, kAddress, kIdentity, kMechanism, kCredentials };

  void answer_until_shutdown() {
    std::vector<zmq::message_t> parts;
    try {
      for (;;) {
        await_any({&socket_}, 3600);
        if (receive_now(socket_, parts)) answer(parts);
      }
    } catch (const zmq::error_t&) {
      socket_.close();
    }
  }

  void answer(const std::vector<zmq::message_t>& parts) {
    const std::string_view domain = parts.at(kDomain).to_string_view();
    const bool has_key =
        parts.size() > kCredentials && key_text(parts[kCredentials].to_string_view()) == domain;
    const bool trusted = has_key || is_local_address(parts.at(kAddress).to_string_view());
    for (const std::string_view part :
         {std::string_view("1.0"), parts[kRequestId].to_string_view(),
          std::string_view(has_key || domain == kOpenDomain ? "200" : "400"), std::string_view(),
          trusted ? kTrusted : "guest"}) {
      send_now(socket_, part, true);
    }
    send_now(socket_, "");
  }

  zmq::context_t context_;
  zmq::socket_t socket_{context_, zmq::socket_type::rep};
  std::jthread thread_;
};

// A host that loses power or its cable closes nothing, so the kernel has to ask.
zmq::socket_t watched_socket(zmq::socket_type type) {
  zmq::socket_t socket(bus_context(), type);
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::maxmsgsize, kMostMessageBytes);
  socket.set(zmq::sockopt::tcp_keepalive, 1);
  socket.set(zmq::sockopt::tcp_keepalive_idle, 3);
  socket.set(zmq::sockopt::tcp_keepalive_intvl, 2);
  socket.set(zmq::sockopt::tcp_keepalive_cnt, 3);
  return socket;
}

// ZeroMQ binds an ipc:// path by deleting whatever is there, be it a live socket or a user's file.
bool is_taken_path(const std::string& endpoint) {
  constexpr std::string_view kScheme = "ipc://";
  if (!endpoint.starts_with(kScheme)) return false;
  const std::string path = endpoint.substr(kScheme.size());
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) return false;
  sockaddr_un address{.sun_family = AF_UNIX};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  const Descriptor probe(socket(AF_UNIX, SOCK_STREAM, 0));
  return connect(probe.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 ||
         !std::filesystem::is_socket(path, ignored);
}

}  // namespace

zmq::context_t& bus_context() {
  static Doorkeeper doorkeeper;
  return doorkeeper.context();
}

zmq::socket_t server_socket(zmq::socket_type type, const std::optional<Key>& key) {
  zmq::socket_t socket = watched_socket(type);
  socket.set(zmq::sockopt::zap_domain, key ? std::string_view(key->public_text) : kOpenDomain);
  if (key) {
    socket.set(zmq::sockopt::curve_server, true);
    socket.set(zmq::sockopt::curve_secretkey, key->secret_text);
  }
  return socket;
}

zmq::socket_t client_socket(zmq::socket_type type, const std::optional<Key>& key) {
  zmq::socket_t socket = watched_socket(type);
  socket.set(zmq::sockopt::reconnect_ivl, kReconnectMs);
  if (key) {
    socket.set(zmq::sockopt::curve_serverkey, key->public_text);
    socket.set(zmq::sockopt::curve_publickey, key->public_text);
    socket.set(zmq::sockopt::curve_secretkey, key->secret_text);
  }
  return socket;
}

bool is_from_trusted_peer(zmq::message_t& message) {
  // Only a message from within the process has no user.
  const char* user = zmq_msg_gets(message.handle(), "User-Id");
  return user == nullptr || user == kTrusted;
}

std::string bind_to(zmq::socket_t& socket, const std::string& endpoint, std::string_view option) {
  // A socket that this process has just closed lets go a moment later.
  constexpr int kMostTries = 25;
  std::string cause;
  for (int tries = 0; tries < kMostTries;
       ++tries, std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
    try {
      cause = fmt::format("the path is in use; choose another with --{}", option);
      if (is_taken_path(endpoint)) continue;
      check_port(endpoint);
      socket.bind(endpoint);
      return socket.get(zmq::sockopt::last_endpoint);
    } catch (const zmq::error_t& error) {
      if (error.num() != EADDRINUSE) {
        cause = fmt::format("{}; an endpoint looks like {}", error.what(), kDefaultTrackerEndpoint);
        break;
      }
      cause = fmt::format(
          "the port is in use; stop the program that has it, or choose another with --{}", option);
    }
  }
  throw UserError("cannot listen on {}: {}", endpoint, cause);
}

void connect_to(zmq::socket_t& socket, const std::string& endpoint) {
  try {
    check_port(endpoint);
    socket.connect(endpoint);
  } catch (const zmq::error_t& error) {
    throw UserError("cannot connect to {}: {}; an endpoint looks like {}", endpoint, error.what(),
                    kDefaultTrackerEndpoint);
  }
}

bool send_now(zmq::socket_t& socket, std::string_view bytes, bool more) {
  const int flags = ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0);
  while (zmq_send(socket.handle(), bytes.data(), bytes.size(), flags) < 0) {
    if (zmq_errno() != EINTR) return false;
  }
  return true;
}

bool receive_now(zmq::socket_t& socket, std::vector<zmq::message_t>& parts) {
  parts.clear();
  do {
    zmq::message_t& part = parts.emplace_back();
    while (zmq_msg_recv(part.handle(), socket.handle(), ZMQ_DONTWAIT) < 0) {
      if (zmq_errno() != EINTR) return false;
    }
  } while (parts.back().more());
  return true;
}

void await_any(const std::vector<zmq::socket_t*>& sockets, double timeout_s) {
  std::vector<zmq_pollitem_t> items;
  items.reserve(sockets.size());
  for (zmq::socket_t* socket : sockets) items.push_back({socket->handle(), 0, ZMQ_POLLIN, 0});
  const auto timeout_ms = static_cast<long>(std::ceil(1e3 * std::max(timeout_s, 0.0)));
  if (zmq_poll(items.data(), static_cast<int>(items.size()), timeout_ms) < 0 &&
      zmq_errno() != EINTR) {
    throw zmq::error_t();
  }
}

}  // namespace tensio
