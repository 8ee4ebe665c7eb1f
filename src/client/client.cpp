#include "tensio/client.h"

#include "bus/subscriber.h"

namespace tensio {

struct Client::State {
  std::string endpoint;
  SubscriberSettings settings;
  std::optional<Subscriber> subscriber;  // one that only sends requests never queues events
};

Client::Client() : Client(Options{}) {}

Client::Client(const Options& options) : state_(std::make_unique<State>()) {
  state_->endpoint = options.endpoint;
  state_->settings = {.after = {options.after_run_id, options.after_sequence},
                      .from_now = options.from_now};
  if (!options.key_file.empty()) state_->settings.key = read_key(options.key_file);
}

Client::Client(Client&&) noexcept = default;
Client& Client::operator=(Client&&) noexcept = default;
Client::~Client() = default;

std::optional<v1::Event> Client::next(double timeout_s) {
  if (!state_->subscriber)
    state_->subscriber.emplace(std::vector{state_->endpoint}, state_->settings);
  v1::Event event;
  return state_->subscriber->receive(event, timeout_s) ? std::optional(std::move(event))
                                                       : std::nullopt;
}

v1::Reply Client::request(const v1::Request& request, double timeout_s) {
  v1::Reply reply = ask_service(state_->endpoint, state_->settings.key, request, timeout_s);
  if (!reply.error().empty()) throw std::runtime_error(reply.error());
  return reply;
}

}  // namespace tensio
