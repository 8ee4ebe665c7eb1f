#include "monitor/http_server.h"

#include <arpa/inet.h>
#include <poll.h>

#include <future>
#include <list>
#include <random>
#include <thread>

#include <fmt/core.h>
#include <httplib.h>

#include "common/clocks.h"
#include "common/descriptor.h"
#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr std::size_t kMostBodyBytes = 16 << 10;
constexpr std::size_t kMostRequestBytes = 48 << 10;  // with the headers
constexpr double kLongestRequestS = 3;
constexpr double kLongestUploadS = 60;
constexpr double kLongestWriteS = 10;

// Past the first, the connection that has been sending its request for longest is dropped. Past the
// second, all requests but stops are refused. So a stop always finds a thread.
constexpr std::size_t kMostArrivingRequests = 64;
constexpr std::size_t kMostRequestsAtWork = 48;

constexpr const char* kUsualAddress = "127.0.0.1:8080";

constexpr const char* kPolicy =
    "default-src 'self'; img-src 'self' data: blob:; frame-ancestors 'none'; form-action 'none'; "
    "base-uri 'none'";

// The library would read headers of any length, for any time.
class BoundedStream : public httplib::Stream {
 public:
  BoundedStream(int socket, const std::atomic<bool>& stopping)
      : socket_(socket), stopping_(stopping) {}

  [[nodiscard]] bool is_readable() const override { return is_ready(POLLIN, deadline_s_); }
  [[nodiscard]] bool is_writable() const override {
    return is_ready(POLLOUT, steady_now_s() + kLongestWriteS);
  }
  [[nodiscard]] socket_t socket() const override { return socket_; }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}

  [[nodiscard]] bool is_abandoned() const {
    pollfd item{socket_, POLLRDHUP, 0};
    return stopping_ || poll(&item, 1, 0) > 0;
  }

  void allow_upload() {
    allowed_ += kMostUploadPieceBytes;
    deadline_s_ += kLongestUploadS;
  }

  ssize_t read(char* bytes, size_t size) override {
    if (taken_ == filled_) {
      const ssize_t got = allowed_ > 0 && is_readable()
                              ? recv(socket_, buffer_.data(), std::min(buffer_.size(), allowed_), 0)
                              : -1;
      if (got <= 0) return got;
      allowed_ -= got;
      filled_ = got;
      taken_ = 0;
    }
    const std::size_t count = buffer_.copy(bytes, std::min(size, filled_ - taken_), taken_);
    taken_ += count;
    return static_cast<ssize_t>(count);
  }

  ssize_t write(const char* bytes, size_t size) override {
    for (std::size_t sent = 0; sent < size;) {
      const ssize_t more =
          is_writable() ? send(socket_, bytes + sent, size - sent, MSG_NOSIGNAL | MSG_DONTWAIT)
                        : -1;
      if (more < 0) return -1;
      sent += more;
    }
    return static_cast<ssize_t>(size);
  }

 private:
  [[nodiscard]] bool is_ready(short event, double deadline_s) const {
    constexpr int kGlanceMs = 100;
    pollfd item{socket_, event, 0};
    while (!stopping_ && steady_now_s() < deadline_s) {
      if (poll(&item, 1, kGlanceMs) > 0) return true;
    }
    return false;
  }

  int socket_;
  const std::atomic<bool>& stopping_;
  double deadline_s_ = steady_now_s() + kLongestRequestS;
  std::string buffer_ = std::string(kMostRequestBytes, '\0');
  std::size_t filled_ = 0;
  std::size_t taken_ = 0;
  std::size_t allowed_ = kMostRequestBytes;
};

// Of the request that this thread is serving. The library does not pass it to its handlers.
thread_local BoundedStream* present_stream = nullptr;

// The library's own pool has a fixed number of threads, which slow requests could all take.
class ThreadForEachConnection : public httplib::TaskQueue {
 public:
  void enqueue(std::function<void()> serve) override {
    threads_.remove_if([](const std::future<void>& thread) {
      return thread.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    try {
      threads_.push_back(std::async(std::launch::async, serve));
    } catch (const std::system_error&) {
      serve();
    }
  }

  void shutdown() override { threads_.clear(); }

 private:
  std::list<std::future<void>> threads_;
};

std::string new_secret() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

bool is_loopback(const std::string& host) {
  in_addr address{};
  return host == "localhost" || host == "::1" ||
         (inet_pton(AF_INET, host.c_str(), &address) == 1 && host.starts_with("127."));
}

// Without port or brackets.
std::string host_of(std::string_view address) {
  if (address.starts_with('[')) return std::string(address.substr(1, address.find(']') - 1));
  return lower_case(address.substr(0, address.find(':')));
}

// In a time that does not tell how much of a guess was right.
bool is_same_secret(std::string_view guess, std::string_view secret) {
  unsigned difference = guess.size() != secret.size() ? 1 : 0;
  for (std::size_t i = 0; i < std::min(guess.size(), secret.size()); ++i)
    difference |= guess[i] ^ secret[i];
  return difference == 0;
}

void refuse(httplib::Response& response, int status, const std::string& cause) {
  response.status = status;
  response.set_content(cause + '\n', "text/plain; charset=utf-8");
}

}  // namespace

// One request for each connection, so the unread body of a refused one is never taken for the next.
class BoundedServer : public httplib::Server {
 public:
  std::atomic<bool> stopping = false;

  // Counts this thread's request as at work until its connection closes. False if too many are.
  bool put_to_work() {
    const std::scoped_lock lock(mutex_);
    if (at_work_.size() == kMostRequestsAtWork) return false;
    arriving_.remove(present_stream->socket());
    at_work_.push_back(present_stream->socket());
    return true;
  }

 private:
  void arrive(int socket) {
    const std::scoped_lock lock(mutex_);
    arriving_.push_back(socket);
    if (arriving_.size() <= kMostArrivingRequests) return;
    shutdown(arriving_.front(), SHUT_RDWR);
    arriving_.pop_front();
  }

  void depart(int socket) {
    const std::scoped_lock lock(mutex_);
    arriving_.remove(socket);
    at_work_.remove(socket);
  }

  bool process_and_close_socket(socket_t socket) override {
    const Descriptor owned(socket);
    BoundedStream stream(socket, stopping);
    present_stream = &stream;
    arrive(socket);
    const std::shared_ptr<void> departs_in_any_case(nullptr, [&](void*) { depart(socket); });
    bool closed = false;
    return process_request(stream, true, closed, [](httplib::Request& request) {
      // Compressing would take more from the tracker than it saves on a local network.
      request.headers.erase("Accept-Encoding");
      request.ranges.clear();
    });
  }

  std::mutex mutex_;
  std::list<int> arriving_;  // sockets, the oldest first
  std::list<int> at_work_;
};

class HttpServer::State {
 public:
  State(HttpSettings settings, Handler handle)
      : settings_(std::move(settings)), handle_(std::move(handle)) {
    const bool may_choose = settings_.host.empty();
    if (may_choose) parse_http_address(kUsualAddress, settings_);
    if (!settings_.token && !is_loopback(settings_.host)) settings_.token = new_secret();
    set_up();
    const int wanted_port = settings_.port;
    errno = 0;
    if (wanted_port == 0 || !server_.bind_to_port(settings_.host, wanted_port))
      settings_.port =
          wanted_port == 0 || may_choose ? server_.bind_to_any_port(settings_.host) : -1;
    if (settings_.port < 0) {
      throw UserError(fmt::format("cannot serve the page on {}:{}: {}", settings_.host, wanted_port,
                                  errno == EADDRINUSE
                                      ? "the port is in use; choose another with --http"
                                  : errno == EACCES ? "a port under 1024 needs root"
                                                    : "this machine has no such address"));
    }
    // The library's own queue is five long, which one page's files overflow.
    listen(listening_socket_, SOMAXCONN);
    thread_ = std::jthread([this] { server_.listen_after_bind(); });
    while (!server_.is_running()) std::this_thread::yield();
  }

  ~State() {
    server_.stopping = true;
    server_.stop();
  }

  [[nodiscard]] std::string address() const {
    std::string host = settings_.host;
    if (std::array<char, 256> name{}; host == "0.0.0.0" || host == "::") {
      gethostname(name.data(), name.size() - 1);
      host = name.data();
    }
    return fmt::format("http://{}:{}/{}",
                       host.find(':') != std::string::npos ? '[' + host + ']' : host,
                       settings_.port, settings_.token ? "?token=" + *settings_.token : "");
  }

 private:
  void set_up() {
    server_.new_task_queue = [] { return new ThreadForEachConnection; };
    // Not the library's SO_REUSEPORT, with which two services would share a port unnoticed.
    server_.set_socket_options([this](socket_t socket) {
      const int yes = 1;
      setsockopt(listening_socket_ = socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    server_.set_tcp_nodelay(true);
    server_.set_default_headers({{"Content-Security-Policy", kPolicy},
                                 {"X-Content-Type-Options", "nosniff"},
                                 {"Referrer-Policy", "same-origin"},
                                 {"Cross-Origin-Resource-Policy", "same-origin"},
                                 {"Cache-Control", "no-store"}});
    server_.set_pre_routing_handler(
        [this](const httplib::Request& request, httplib::Response& response) {
          return admits(request, response) ? httplib::Server::HandlerResponse::Unhandled
                                           : httplib::Server::HandlerResponse::Handled;
        });
    const auto answer = [this](const httplib::Request& request, httplib::Response& response) {
      respond(request, response);
    };
    server_.Get("/[a-z./]{0,40}", answer);
    server_.Post("/[a-z./]{0,40}", answer);
  }

  bool admits(const httplib::Request& request, httplib::Response& response) {
    const std::string host = request.get_header_value("Host");
    const std::string origin = request.get_header_value("Origin");
    const bool is_post = request.method == "POST";
    const bool is_upload =
        is_post && !settings_.upload_path.empty() && request.path == settings_.upload_path;
    const std::size_t most_bytes = is_upload ? kMostUploadPieceBytes : kMostBodyBytes;
    const char* type = is_upload ? "application/octet-stream" : "application/json";
    // Another site can make its own name lead to this machine. It cannot learn a token that way.
    if (!settings_.token && !is_loopback(host_of(host))) {
      refuse(response, 403, "This page answers only to localhost or 127.0.0.1.");
    } else if ((request.has_header("Origin") && origin != "http://" + host &&
                origin != "https://" + host) ||
               (request.get_header_value("Sec-Fetch-Site") == "cross-site" &&
                request.path != "/")) {
      refuse(response, 403, "Requests from other sites are refused.");
    } else if (!is_post && request.method != "GET") {
      refuse(response, 405, "Only GET and POST are served.");
    } else if (request.has_header("Transfer-Encoding") || request.has_header("Content-Encoding") ||
               to_number(request.get_header_value("Content-Length")).value_or(0) >
                   static_cast<double>(most_bytes)) {
      refuse(response, 413, fmt::format("A request may have {} plain bytes.", most_bytes));
    } else if (is_post && !request.get_header_value("Content-Type").starts_with(type)) {
      refuse(response, 415, fmt::format("A request has to be {}.", type));
    } else if (is_post && request.path == kStopPath) {
      // The page sends a stop without its cookies.
      return !settings_.token || is_same_secret(request.get_param_value("stop_key"), stop_key_) ||
             has_token(request, response);
    } else if (!settings_.token || has_token(request, response)) {
      if (is_upload) present_stream->allow_upload();
      if (server_.put_to_work()) return true;
      refuse(response, 503,
             fmt::format("{} requests are under way; ask again later.", kMostRequestsAtWork));
    }
    return false;
  }

  // It comes once in the address, and from then on as a cookie.
  bool has_token(const httplib::Request& request, httplib::Response& response) const {
    const std::string name = fmt::format("tensio_{}=", settings_.port);
    if (is_same_secret(request.get_param_value("token"), *settings_.token)) {
      response.set_header("Set-Cookie",
                          name + *settings_.token + "; Path=/; HttpOnly; SameSite=Strict");
      return true;
    }
    const std::string cookies = request.get_header_value("Cookie");
    for (const std::string_view cookie : split(cookies, ';')) {
      if (cookie.starts_with(name) && is_same_secret(cookie.substr(name.size()), *settings_.token))
        return true;
    }
    refuse(response, 401, "Open the address that tensio printed when it started, with its token.");
    return false;
  }

  void respond(const httplib::Request& request, httplib::Response& response) const {
    HttpResponse answer;
    const double asked_s = std::min(
        steady_now_s(), to_number(request.get_header_value("Tensio-Asked")).value_or(INFINITY));
    try {
      answer = handle_({request.method == "POST", request.path, request.params, request.body,
                        asked_s, [] { return present_stream->is_abandoned(); }});
    } catch (const UserError& error) {
      return refuse(response, 400, error.what());
    } catch (const std::exception& error) {
      return refuse(response, 500, error.what());
    }
    response.set_header("Tensio-Stamp", fmt::format("{} {}", stop_key_, steady_now_s()));
    response.status = answer.status;
    if (!answer.file_name.empty())
      response.set_header("Content-Disposition",
                          fmt::format(R"(attachment; filename="{}")", answer.file_name));
    if (!answer.next_part) return response.set_content(answer.body, answer.type);
    response.set_chunked_content_provider(
        answer.type, [next = answer.next_part](size_t, httplib::DataSink& sink) {
          try {
            const std::string part = next();
            if (part.empty()) sink.done();
            return part.empty() || sink.write(part.data(), part.size());
          } catch (const std::exception&) {
            return false;
          }
        });
  }

  HttpSettings settings_;
  Handler handle_;
  const std::string stop_key_ = new_secret();
  int listening_socket_ = -1;
  BoundedServer server_;
  std::jthread thread_;
};

HttpServer::HttpServer(HttpSettings settings, Handler handle)
    : state_(std::make_unique<State>(std::move(settings), std::move(handle))) {}
HttpServer::~HttpServer() = default;
std::string HttpServer::address() const { return state_->address(); }

void parse_http_address(const std::string& text, HttpSettings& settings) {
  const std::size_t colon = text.rfind(':');
  const std::optional<double> port = to_number(text.substr(colon + 1));
  if (!port || *port < 0 || *port > UINT16_MAX || *port != std::floor(*port) ||
      text.find('/') != std::string::npos)
    throw UserError(fmt::format("has to be like 127.0.0.1:8080, not '{}'", text));
  settings.host = colon == std::string::npos || colon == 0 ? "127.0.0.1" : host_of(text);
  settings.port = static_cast<int>(*port);
}

}  // namespace tensio
