#include "monitor/http_guard.h"

#include <arpa/inet.h>

#include <algorithm>
#include <cmath>
#include <random>

#include <fmt/format.h>

#include "common/text.h"

namespace tensio {
namespace {

constexpr std::size_t kMostBodyBytes = 16 << 10;

std::string new_secret() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

bool is_loopback(const std::string& host) {
  in_addr address{};
  return host == "localhost" || host == "::1" ||
         (inet_pton(AF_INET, host.c_str(), &address) == 1 && host.starts_with("127."));
}

// Compares in a time that does not tell how much of a guess was right.
bool is_same_secret(std::string_view guess, std::string_view secret) {
  unsigned difference = guess.size() != secret.size() ? 1 : 0;
  for (std::size_t i = 0; i < std::min(guess.size(), secret.size()); ++i)
    difference |= guess[i] ^ secret[i];
  return difference == 0;
}

// A browser gives a host's cookies to all of its ports, so the name has the port. It is the one
// that the browser asked for, since two containers may both listen on 8080 inside.
std::string cookie_prefix(const HttpHead& head) {
  const std::string host = head.header("host");
  const std::size_t last_other = host.find_last_not_of("0123456789");
  const bool has_port = last_other != std::string::npos && host[last_other] == ':';
  return fmt::format("tensio_{}=", has_port ? host.substr(last_other + 1) : "");
}

bool is_from_another_site(const HttpHead& head, const HttpRequest& request) {
  const std::string host = head.header("host");
  const std::string origin = head.header("origin");
  return (head.headers.contains("origin") && origin != "http://" + host &&
          origin != "https://" + host) ||
         (head.header("sec-fetch-site") == "cross-site" && request.path != "/");
}

}  // namespace

HttpResponse refusal_response(int status, const std::string& cause) {
  return {.status = status, .type = "text/plain; charset=utf-8", .body = cause + '\n'};
}

std::string host_of(std::string_view address) {
  if (address.starts_with('[')) return std::string(address.substr(1, address.find(']') - 1));
  return lower_case(address.substr(0, address.find(':')));
}

HttpGuard::HttpGuard(const HttpSettings& settings)
    : token_(settings.token), stop_key_(new_secret()), upload_routes_(settings.upload_routes) {
  if (!token_ && !is_loopback(settings.host)) token_ = new_secret();
}

std::optional<HttpResponse> HttpGuard::refusal(const HttpHead& head,
                                               const HttpRequest& request) const {
  const bool is_upload = is_an_upload(request);
  const std::size_t most_bytes = is_upload ? upload_routes_.at(request.path) : kMostBodyBytes;
  const char* type = is_upload ? "application/octet-stream" : "application/json";
  // Another site can make its own name lead to this machine. It cannot learn a token that way.
  if (!token_ && !is_loopback(host_of(head.header("host"))))
    return refusal_response(403, "This page answers only to localhost or 127.0.0.1.");
  if (is_from_another_site(head, request))
    return refusal_response(403, "Requests from other sites are refused.");
  if (!request.is_post && head.method != "GET")
    return refusal_response(405, "Only GET and POST are served.");
  if (head.headers.contains("transfer-encoding") || head.headers.contains("content-encoding") ||
      (head.headers.contains("content-length") &&
       to_number(head.header("content-length")).value_or(INFINITY) >
           static_cast<double>(most_bytes)))
    return refusal_response(413, fmt::format("A request may have {} plain bytes.", most_bytes));
  if (request.is_post && !head.header("content-type").starts_with(type))
    return refusal_response(415, fmt::format("A request has to be {}.", type));
  if (token_ && !has_credentials(head, request)) {
    return refusal_response(
        401, "Open the address that tensio printed when it started, with its token.");
  }
  return std::nullopt;
}

bool HttpGuard::has_credentials(const HttpHead& head, const HttpRequest& request) const {
  // The page sends a stop without its cookies.
  if (request.is_post && request.path == kStopPath &&
      is_same_secret(request.value_of("stop_key"), stop_key_))
    return true;
  const std::string prefix = cookie_prefix(head);
  const std::string cookies = head.header("cookie");
  return is_same_secret(request.value_of("token"), *token_) ||
         std::ranges::any_of(split(cookies, ';'), [&](std::string_view cookie) {
           return cookie.starts_with(prefix) &&
                  is_same_secret(cookie.substr(prefix.size()), *token_);
         });
}

std::string HttpGuard::cookie_to_set(const HttpHead& head, const HttpRequest& request) const {
  if (!token_ || !is_same_secret(request.value_of("token"), *token_)) return "";
  return cookie_prefix(head) + *token_ + "; Path=/; HttpOnly; SameSite=Strict";
}

}  // namespace tensio
