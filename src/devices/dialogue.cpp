#include "devices/dialogue.h"

#include <utility>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/log.h"
#include "common/text.h"

namespace tensio {
namespace {

// The wrong device, or the wrong baud rate, may never stop talking.
constexpr std::size_t kMostWaitingBytes = 4096;
constexpr double kLongestDrainS = 0.2;

// A late reply is mostly followed by the next one within the first time, and always within the
// second.
constexpr double kQuietS = 0.06;
constexpr double kLongQuietS = 1.25;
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

void Dialogue::keep_in_touch(const std::function<void()>& greet) {
  if (is_in_touch_) return;
  if (line_->reopen()) may_be_another_ = true;
  greet();
  is_in_touch_ = true;
}

void Dialogue::recognise(const std::function<std::string()>& identify) {
  const auto ask_in_step = [&] {
    wait_out_late_replies();
    return identify();
  };
  // A lost or late reply garbles one answer, so only the same wrong one twice counts.
  const std::string first = ask_in_step();
  if (!identity_) identity_ = first;
  const std::string second = first == *identity_ ? first : ask_in_step();
  if (second == *identity_) {
    may_be_another_ = false;
    return;
  }
  if (second != first || second.empty()) lose("it does not say which device it is");
  may_be_another_ = true;
  lose(fmt::format("another device answers there now ('{}', not '{}'), and is left alone", second,
                   *identity_));
}

void Dialogue::tell(std::string_view request) {
  const bool was_in_touch = std::exchange(is_in_touch_, false);  // stays false if the line throws
  line_->write(request);
  is_in_touch_ = was_in_touch;
}

std::string Dialogue::receive(double timeout_s) {
  const bool was_in_touch = std::exchange(is_in_touch_, false);
  std::string bytes = line_->read(timeout_s);
  is_in_touch_ = was_in_touch;
  return bytes;
}

std::optional<std::string> Dialogue::ask(std::string_view request, double timeout_s,
                                         const ReplyTaker& take) {
  const double drained_s = now_s() + kLongestDrainS;
  while (!receive(0).empty() && now_s() < drained_s) {
  }
  received_.clear();
  tell(request);
  std::optional<std::string> reply = listen(timeout_s, take);
  may_get_late_replies_ = may_get_late_replies_ || !reply;
  if (std::exchange(is_owed_a_reply_, !reply) && reply) {
    for (int extra = 0; extra < kMostLateReplies; ++extra) {
      std::optional<std::string> later = listen(kQuietS, take);
      if (!later) break;
      reply = std::move(later);
    }
  }
  return reply;
}

bool Dialogue::wait_out_late_replies() {
  if (!std::exchange(may_get_late_replies_, false)) return false;
  const double deadline_s = now_s() + 2 * kLongQuietS;
  while (!receive(kLongQuietS).empty() && now_s() < deadline_s) {
  }
  is_owed_a_reply_ = false;
  return true;
}

std::optional<std::string> Dialogue::listen(double timeout_s, const ReplyTaker& take) {
  const double deadline_s = now_s() + timeout_s;
  std::optional<std::string> reply = take(received_);
  while (!reply && now_s() < deadline_s) {
    if (received_.size() > kMostWaitingBytes) received_.clear();
    received_ += receive(deadline_s - now_s());
    reply = take(received_);
  }
  return reply;
}

void Dialogue::fail(std::string_view cause) const {
  throw UserError("{}", printable(valid_utf8(cause))).in_file(name_);
}

void Dialogue::lose(std::string_view cause) {
  is_in_touch_ = false;
  fail(cause);
}

}  // namespace tensio
