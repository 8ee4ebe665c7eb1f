#include "bus/request_parser.h"

#include <fmt/format.h>

#include "common/errors.h"
#include "events/events.h"

namespace tensio {

v1::Request parse_request(std::string_view bytes) {
  if (bytes.size() > kMostRequestBytes) {
    throw UserError("the request has {} bytes, and the limit is {}", bytes.size(),
                    kMostRequestBytes);
  }
  v1::Request request;
  if (!parse_quietly(bytes, request))
    throw UserError("the request is not a tensio.v1.Request in Protobuf's binary form");
  if (request.command_case() == v1::Request::COMMAND_NOT_SET)
    throw UserError("the request has no command that this version knows");
  return request;
}

std::string command_of(const v1::Request& request) {
  const auto* field = v1::Request::descriptor()->FindFieldByNumber(request.command_case());
  return field != nullptr ? std::string(field->name()) : "";
}

}  // namespace tensio
