#include "devices/dialogue.h"

#include <utility>

#include <fmt/core.h>

#include "common/errors.h"
#include "common/log.h"
#include "common/text.h"

namespace tensio {
namespace {

// The wrong device, or the wrong baud rate, may never stop talking.
constexpr std::size_t kMostWaitingBytes = 4096;
constexpr double kLongestDrainS = 0.2;

// A reply that was late is followed by the next one within this time.
constexpr double kQuietS = 0.06;
constexpr int kMostLateReplies = 8;

}  // namespace

ReplyTaker up_to(char ending) {
  return [ending](std::string& received) -> std::optional<std::string> {
    for (std::size_t end = 0; (end = received.find(ending)) != std::string::npos;) {
      std::string reply(trimmed(std::string_view(received).substr(0, end)));
      received.erase(0, end + 1);
      if (!reply.empty()) return reply;
    }
    return std::nullopt;
  };
}

void Dialogue::drain() {
  const double until_s = now_s() + kLongestDrainS;
  while (!line_->read(0).empty() && now_s() < until_s) {
  }
  received_.clear();
}

std::optional<std::string> Dialogue::ask(std::string_view request, double timeout_s,
                                         const ReplyTaker& take) {
  drain();
  line_->write(request);
  std::optional<std::string> reply = listen(timeout_s, take);
  if (std::exchange(is_owed_a_reply_, !reply) && reply) {
    // That one may have answered the request before.
    for (int extra = 0; extra < kMostLateReplies; ++extra) {
      std::optional<std::string> later = listen(kQuietS, take);
      if (!later) break;
      reply = std::move(later);
    }
  }
  return reply;
}

std::optional<std::string> Dialogue::listen(double timeout_s, const ReplyTaker& take) {
  const double deadline_s = now_s() + timeout_s;
  std::optional<std::string> reply = take(received_);
  while (!reply && now_s() < deadline_s) {
    if (received_.size() > kMostWaitingBytes) received_.clear();
    received_ += line_->read(deadline_s - now_s());
    reply = take(received_);
  }
  return reply;
}

void Dialogue::fail(std::string_view cause) const {
  throw UserError(fmt::format("{}: {}", name_, printable(valid_utf8(cause))));
}

}  // namespace tensio
