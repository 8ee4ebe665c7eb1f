// libmicrohttpd with what a service on a laboratory's machine needs around it: limits, checks of
// Host and Origin, a token beyond loopback, and a path for stops that no other requests can fill.
//
// Each answer has a header Tensio-Stamp, with the key that the stop path takes in place of the
// token and with the server's steady time. A request may give such a time back as Tensio-Asked.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace tensio {

inline constexpr std::string_view kStopPath = "/page/stop";

struct HttpSettings {
  std::string host;                  // if empty: loopback, on the usual port or else on a free one
  int port = 0;                      // 0 for any that is free
  std::optional<std::string> token;  // beyond loopback, one is made up if none is given

  // The routes that take plain bytes instead of JSON, and the most that each takes in one request.
  std::map<std::string, std::size_t> upload_routes;
};

// "127.0.0.1:8080", or a port alone for loopback. Throws UserError.
void parse_http_address(const std::string& text, HttpSettings& settings);

struct HttpRequest {
  bool is_post = false;
  std::string path;
  std::multimap<std::string, std::string> query;
  std::string body;

  // The steady time at which its user asked for it, or earlier. A stop may have passed it since.
  double asked_s = 0;

  // Whether the client has hung up. Only the handler's own thread may call it.
  std::function<bool()> is_abandoned = [] { return false; };

  [[nodiscard]] std::string value_of(const std::string& name) const {
    return query.contains(name) ? query.find(name)->second : "";
  }
};

struct HttpResponse {
  int status = 200;
  std::string type = "application/json";
  std::string body;
  std::string file_name;  // makes it a download

  // Instead of the body: gives one part after another, and nothing at the end. If it throws, the
  // download fails.
  std::function<std::string()> next_part;
};

// A server serves for as long as it exists, and calls `handle` on several threads. If that throws,
// the answer is 500 with the exception's text.
class HttpServer {
 public:
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  // Throws UserError if the address cannot be listened on.
  HttpServer(HttpSettings settings, Handler handle);
  ~HttpServer();

  // The address for a browser, with the token if there is one.
  [[nodiscard]] std::string address() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace tensio
