// Decides from a request's headers whether the page's server takes it.
#pragma once

#include "monitor/http_server.h"

namespace tensio {

struct HttpHead {
  std::string method;
  std::map<std::string, std::string> headers;  // their names are in lower case

  [[nodiscard]] std::string header(const std::string& name) const {
    return headers.contains(name) ? headers.at(name) : "";
  }
};

HttpResponse refusal_response(int status, const std::string& cause);

// "::1" of "[::1]:8080", and "localhost" of "LocalHost:8080".
std::string host_of(std::string_view address);

// A guard does not change, so any thread may call.
class HttpGuard {
 public:
  // Beyond loopback the guard makes up a token if the settings have none.
  explicit HttpGuard(const HttpSettings& settings);

  // The answer that refuses a request by its head alone, or nothing if it may go on.
  [[nodiscard]] std::optional<HttpResponse> refusal(const HttpHead& head,
                                                    const HttpRequest& request) const;

  // The token comes once in the address, and from then on as this cookie. Empty for other requests.
  [[nodiscard]] std::string cookie_to_set(const HttpHead& head, const HttpRequest& request) const;

  [[nodiscard]] bool is_an_upload(const HttpRequest& request) const {
    return request.is_post && upload_routes_.contains(request.path);
  }
  [[nodiscard]] const std::optional<std::string>& token() const { return token_; }
  [[nodiscard]] const std::string& stop_key() const { return stop_key_; }

 private:
  [[nodiscard]] bool has_credentials(const HttpHead& head, const HttpRequest& request) const;

  std::optional<std::string> token_;
  std::string stop_key_;
  std::map<std::string, std::size_t> upload_routes_;
};

}  // namespace tensio
