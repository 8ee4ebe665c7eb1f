#include "workbench/camera_routes.h"

#include "common/log.h"

namespace tensio {
namespace {

constexpr std::size_t kLongestTextBytes = 200;
constexpr std::size_t kMostControls = 10;

// It goes into logs and run files.
std::string short_text(const Json& value) {
  return printable(valid_utf8(value.get<std::string>().substr(0, kLongestTextBytes)));
}

CameraOffer offer_in(const Json& body) {
  CameraOffer offer{.name = short_text(body.at("name")), .identity = body.at("identity")};
  for (const Json& control : body.at("notFixed")) {
    if (offer.not_fixed.size() < kMostControls) offer.not_fixed.push_back(short_text(control));
  }
  return offer;
}

}  // namespace

std::optional<HttpResponse> answer_for_the_camera(BrowserCamera& camera, const Bench& bench,
                                                  const HttpRequest& request) {
  const auto feed = [&] {
    return static_cast<std::uint64_t>(parse_number(request.value_of("feed"), 0, 1e15));
  };
  if (!request.is_post) return std::nullopt;
  Json answer = Json::object();
  try {
    if (request.path == kFramesPath) {
      camera.take(feed(), request.body);
    } else if (request.path == "/bench/camera/offer") {
      answer = {{"feed", camera.connect(offer_in(Json::parse(request.body)), bench.is_running())},
                {"mostPostBytes", kMostFramePostBytes}};
    } else if (request.path == "/bench/camera/lost") {
      camera.disconnect(feed(), short_text(Json::parse(request.body).at("cause")));
    } else {
      return std::nullopt;
    }
  } catch (const Json::exception&) {
    throw UserError("the request is not one that the page makes");
  }
  return HttpResponse{.body = json_text(answer)};
}

Json camera_state(const BrowserCamera& camera, const Bench& bench) {
  const std::optional<Input> input = bench.input();
  const BrowserCamera::Status status = camera.status();
  return {{"isTheSource", input && input->kind == Input::Kind::kBrowser},
          {"name", status.name},
          {"feed", status.feed}};
}

}  // namespace tensio
