#include "monitor/http_server.h"

#include <netdb.h>
#include <poll.h>

#include <array>
#include <cmath>
#include <cstring>
#include <utility>

#include <fmt/format.h>
#include <microhttpd.h>

#include "common/clocks.h"
#include "common/descriptor.h"
#include "common/errors.h"
#include "common/text.h"
#include "host/platform.h"
#include "monitor/connection_watch.h"
#include "monitor/http_guard.h"

namespace tensio {
namespace {

// The library holds a request's headers in this much memory, and reads its body through the rest.
constexpr std::size_t kConnectionBytes = 128 << 10;
constexpr unsigned kLongestWriteS = 10;
constexpr std::size_t kDownloadBlockBytes = 64 << 10;

constexpr const char* kUsualAddress = "127.0.0.1:8080";

// Each connection carries one request, so the unread body of a refused one is never taken for the
// next.
constexpr std::array<std::pair<const char*, const char*>, 6> kHeadersOfEveryAnswer = {{
    {"Connection", "close"},
    {"Content-Security-Policy",
     "default-src 'self'; img-src 'self' data: blob:; frame-ancestors 'none'; form-action 'none'; "
     "base-uri 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "same-origin"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Cache-Control", "no-store"},
}};

// Gives no descriptor, and sets errno, if the address cannot be listened on.
Descriptor listen_on(const std::string& host, int port) {
  const addrinfo wanted{.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  int error = EADDRNOTAVAIL;
  if (getaddrinfo(host.c_str(), std::to_string(port).c_str(), &wanted, &found) != 0)
    found = nullptr;
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owned(found, freeaddrinfo);
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    Descriptor listener(socket(each->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    const int yes = 1;
    setsockopt(listener.get(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    if (bind(listener.get(), each->ai_addr, each->ai_addrlen) == 0 &&
        listen(listener.get(), SOMAXCONN) == 0)
      return listener;
    error = errno;
  }
  errno = error;
  return Descriptor();
}

int port_of(const Descriptor& listener) {
  sockaddr_in6 address{};  // IPv4's port stands in the same place
  socklen_t size = sizeof address;
  getsockname(listener.get(), reinterpret_cast<sockaddr*>(&address), &size);
  return ntohs(address.sin6_port);
}

int socket_of(MHD_Connection* connection) {
  return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

std::multimap<std::string, std::string> values_of(MHD_Connection* connection, MHD_ValueKind kind) {
  using Values = std::multimap<std::string, std::string>;
  Values values;
  const auto add = [](void* target, MHD_ValueKind, const char* name, std::size_t name_size,
                      const char* value, std::size_t value_size) {
    static_cast<Values*>(target)->emplace(std::string_view(name, name_size),
                                          std::string_view(value, value_size));
    return MHD_YES;
  };
  MHD_get_connection_values_n(connection, kind, add, &values);
  return values;
}

// A response that is made part by part, as the library asks for blocks of it.
struct Download {
  std::function<std::string()> next_part;
  std::string part;
  std::size_t sent_bytes = 0;  // of the part

  static ssize_t read(void* self, std::uint64_t /*offset*/, char* block, std::size_t size) try {
    auto& [next_part, part, sent_bytes] = *static_cast<Download*>(self);
    if (sent_bytes == part.size()) {
      part = next_part();
      sent_bytes = 0;
    }
    const std::size_t count = part.copy(block, size, sent_bytes);
    sent_bytes += count;
    return count > 0 ? static_cast<ssize_t>(count) : MHD_CONTENT_READER_END_OF_STREAM;
  } catch (...) {
    return MHD_CONTENT_READER_END_WITH_ERROR;
  }
};

using Headers = std::map<std::string, std::string>;

MHD_Result send_answer(MHD_Connection* connection, HttpResponse answer, Headers headers = {}) {
  const std::unique_ptr<MHD_Response, void (*)(MHD_Response*)> response(
      answer.next_part ? MHD_create_response_from_callback(
                             MHD_SIZE_UNKNOWN, kDownloadBlockBytes, Download::read,
                             new Download{std::move(answer.next_part)},
                             [](void* download) { delete static_cast<Download*>(download); })
                       : MHD_create_response_from_buffer(answer.body.size(), answer.body.data(),
                                                         MHD_RESPMEM_MUST_COPY),
      MHD_destroy_response);
  if (!response) return MHD_NO;
  headers.insert(kHeadersOfEveryAnswer.begin(), kHeadersOfEveryAnswer.end());
  headers["Content-Type"] = answer.type;
  if (!answer.file_name.empty())
    headers["Content-Disposition"] = fmt::format(R"(attachment; filename="{}")", answer.file_name);
  for (const auto& [name, value] : headers) {
    if (!value.empty()) MHD_add_response_header(response.get(), name.c_str(), value.c_str());
  }
  MHD_set_connection_option(connection, MHD_CONNECTION_OPTION_TIMEOUT, kLongestWriteS);
  return MHD_queue_response(connection, answer.status, response.get());
}

// A request's state between the library's calls.
struct Exchange {
  HttpHead head;
  HttpRequest request;
  std::size_t declared_bytes = 0;
};

}  // namespace

class HttpServer::State {
 public:
  State(HttpSettings settings, bool may_choose_the_port, Handler handle)
      : settings_(std::move(settings)), handle_(std::move(handle)), guard_(settings_) {
    Descriptor listener = listen_on(settings_.host, settings_.port);
    if (!listener && may_choose_the_port) listener = listen_on(settings_.host, 0);
    if (!listener) {
      fail(errno == EADDRINUSE ? "the port is in use; choose another with --http"
           : errno == EACCES   ? "a port under 1024 needs root"
                               : "this machine has no such address");
    }
    settings_.port = port_of(listener);
    // A pool of threads could be filled by slow requests, and then a stop would have to wait.
    daemon_.reset(MHD_start_daemon(
        MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_ITC, 0, nullptr,
        nullptr, on_request, this, MHD_OPTION_LISTEN_SOCKET, listener.get(),
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, kConnectionBytes, MHD_OPTION_NOTIFY_CONNECTION,
        on_connection, this, MHD_OPTION_NOTIFY_COMPLETED, on_completion, this, MHD_OPTION_END));
    if (!daemon_) fail(std::strerror(errno));
    listener.release();
  }

  [[nodiscard]] std::string address() const {
    std::string host = settings_.host;
    if (std::array<char, 256> name{}; host == "0.0.0.0" || host == "::") {
      gethostname(name.data(), name.size() - 1);
      // A container's own name means nothing to the browser, which comes through a forwarded port.
      host = runs_in_a_container() ? "localhost" : name.data();
    }
    return fmt::format("http://{}:{}/{}",
                       host.find(':') != std::string::npos ? '[' + host + ']' : host,
                       settings_.port, guard_.token() ? "?token=" + *guard_.token() : "");
  }

 private:
  [[noreturn]] void fail(const char* cause) const {
    throw UserError("cannot serve the page on {}:{}: {}", settings_.host, settings_.port, cause);
  }

  static void on_connection(void* self, MHD_Connection* connection, void** /*context*/,
                            MHD_ConnectionNotificationCode change) {
    ConnectionWatch& watch = static_cast<State*>(self)->watch_;
    change == MHD_CONNECTION_NOTIFY_STARTED ? watch.note_arrival(socket_of(connection))
                                            : watch.note_departure(socket_of(connection));
  }

  static void on_completion(void* /*self*/, MHD_Connection* /*connection*/, void** exchange,
                            MHD_RequestTerminationCode /*why*/) {
    delete static_cast<Exchange*>(std::exchange(*exchange, nullptr));
  }

  // The library calls this once with the headers, once for each piece of the body, and once more.
  static MHD_Result on_request(void* self, MHD_Connection* connection, const char* path,
                               const char* method, const char* /*version*/, const char* piece,
                               std::size_t* piece_bytes, void** context) try {
    State& state = *static_cast<State*>(self);
    if (*context == nullptr) {
      *context = new Exchange{
          .head = {method}, .request = {.is_post = std::strcmp(method, "POST") == 0, .path = path}};
      return state.begin(connection, *static_cast<Exchange*>(*context));
    }
    Exchange& exchange = *static_cast<Exchange*>(*context);
    if (*piece_bytes == 0) return state.respond(connection, exchange);
    exchange.request.body.append(piece, std::exchange(*piece_bytes, 0));
    return exchange.request.body.size() <= exchange.declared_bytes ? MHD_YES : MHD_NO;
  } catch (...) {
    return MHD_NO;  // which closes the connection
  }

  MHD_Result begin(MHD_Connection* connection, Exchange& exchange) {
    auto& [head, request, declared_bytes] = exchange;
    for (const auto& [name, value] : values_of(connection, MHD_HEADER_KIND))
      head.headers.emplace(lower_case(name), value);
    request.query = values_of(connection, MHD_GET_ARGUMENT_KIND);
    if (std::optional<HttpResponse> refusal = guard_.refusal(head, request))
      return send_answer(connection, std::move(*refusal));
    const bool is_a_stop = request.is_post && request.path == kStopPath;
    if (!is_a_stop && !watch_.put_to_work(socket_of(connection), guard_.is_an_upload(request))) {
      return send_answer(
          connection,
          refusal_response(503, fmt::format("{} requests are under way; ask again later.",
                                            ConnectionWatch::kMostRequestsAtWork)));
    }
    declared_bytes = static_cast<std::size_t>(
        std::max(0.0, to_number(head.header("content-length")).value_or(0)));
    request.body.reserve(declared_bytes);
    return MHD_YES;
  }

  MHD_Result respond(MHD_Connection* connection, Exchange& exchange) {
    const int socket = socket_of(connection);
    watch_.note_whole_request(socket);
    HttpRequest& request = exchange.request;
    request.asked_s = std::min(steady_now_s(),
                               to_number(exchange.head.header("tensio-asked")).value_or(INFINITY));
    request.is_abandoned = [socket] {
      pollfd item{socket, POLLRDHUP, 0};
      return poll(&item, 1, 0) > 0;
    };
    HttpResponse answer = answer_to(request);
    return send_answer(connection, std::move(answer),
                       {{"Tensio-Stamp", fmt::format("{} {}", guard_.stop_key(), steady_now_s())},
                        {"Set-Cookie", guard_.cookie_to_set(exchange.head, request)}});
  }

  [[nodiscard]] HttpResponse answer_to(const HttpRequest& request) const {
    constexpr std::size_t kLongestPath = 40;
    if (request.path.size() > kLongestPath || !request.path.starts_with('/') ||
        request.path.find_first_not_of("abcdefghijklmnopqrstuvwxyz./_") != std::string::npos)
      return refusal_response(404, "There is no such page.");
    try {
      return handle_(request);

    } catch (const std::exception& error) {
      return refusal_response(500, error.what());
    }
  }

  HttpSettings settings_;
  Handler handle_;
  HttpGuard guard_;
  ConnectionWatch watch_;
  // Stopping it hangs up on every client, and waits for the handlers.
  std::unique_ptr<MHD_Daemon, void (*)(MHD_Daemon*)> daemon_{nullptr, MHD_stop_daemon};
};

HttpServer::HttpServer(HttpSettings settings, Handler handle) {
  const bool may_choose_the_port = settings.host.empty();
  if (may_choose_the_port) parse_http_address(kUsualAddress, settings);
  state_ = std::make_unique<State>(std::move(settings), may_choose_the_port, std::move(handle));
}

HttpServer::~HttpServer() = default;
std::string HttpServer::address() const { return state_->address(); }

void parse_http_address(const std::string& text, HttpSettings& settings) {
  const std::size_t colon = text.rfind(':');
  const std::optional<double> port = to_number(text.substr(colon + 1));
  if (!port || *port < 0 || *port > UINT16_MAX || *port != std::floor(*port) ||
      text.find('/') != std::string::npos)
    throw UserError("has to be like 127.0.0.1:8080, not '{}'", text);
  settings.host = colon == std::string::npos || colon == 0 ? "127.0.0.1" : host_of(text);
  settings.port = static_cast<int>(*port);
}

}  // namespace tensio
