#include "cli/transcript.h"

#include <csignal>

#include "common/errors.h"
#include "common/stop_signal.h"

namespace tensio {
namespace {

// A reader of the output has stalled if it is this far behind, or at the end takes nothing this
// long.
constexpr std::size_t kMostUnreadBytes = 16 << 20;
constexpr double kPatienceS = 10;
constexpr double kStoppingPatienceS = 1;

}  // namespace

Options transcript_options(TranscriptSettings& settings) {
  Options options = output_options(settings.output);
  options.front().help = "Also print the results";
  options.front().value.fallback.clear();
  for (Option& option : options) {
    option.value.set = [set = option.value.set, &settings](const std::string& text) {
      set(text);
      settings.prints = true;
    };
  }
  options.push_back(settings.report.option());
  return options;
}

Transcript::Transcript(TranscriptSettings& settings, const Input& input)
    : settings_(settings),
      input_(input),
      output_(settings.output, "sample"),
      report_(settings.report.open()) {}

void Transcript::follow(const std::string& endpoint) {
  if (!settings_.prints && report_ == nullptr) return;
  // A reader that goes away must not end the service before its pump and record are seen to.
  std::signal(SIGPIPE, SIG_IGN);
  print(0, 0);
  thread_ = std::jthread([this, subscriber = std::make_shared<Subscriber>(Words{endpoint})](
                             const std::stop_token& stop) { work(stop, *subscriber); });
}

void Transcript::work(const std::stop_token& stop, Subscriber& subscriber) {
  constexpr double kGlanceS = 0.05;
  constexpr int kMostEventsUnoffered = 64;
  try {
    v1::Event event;
    for (int unoffered = 0;;) {
      const bool last_look = stop.stop_requested();
      const bool waiting = subscriber.receive(event, 0);
      if (!waiting || ++unoffered % kMostEventsUnoffered == 0) print(0, kMostUnreadBytes);
      if (waiting || subscriber.receive(event, kGlanceS)) {
        take(event);
      } else if (last_look) {
        return;
      }
    }
  } catch (const UserError& error) {
    fault_ = error.what();
  }
}

void Transcript::print(double patience_s, std::size_t most_unread_bytes) {
  if (!settings_.prints) return;
  try {
    if (output_.offer(patience_s) > most_unread_bytes)
      throw UserError("the results cannot be written: their reader has stalled");
  } catch (const UserError& error) {
    settings_.prints = false;
    fault_ = error.what();
    log_notice({Notice::kOutputLost, fault_});
  }
}

void Transcript::take(const v1::Event& event) {
  if (event.has_heartbeat()) return;
  if (settings_.prints) output_.write(event);
  if (report_ != nullptr && (digest_ == nullptr || event.run_id() != taken_.run_id))
    digest_ = &report_->begin_run(input_.public_name());
  if (digest_ != nullptr) digest_->add(event);
  taken_ = {event.run_id(), event.sequence()};
}

void Transcript::finish(const Position& last, Preview& preview) {
  if (!thread_.joinable()) return;
  thread_ = {};
  print(stop_requested() ? kStoppingPatienceS : kPatienceS, 0);
  if (digest_ != nullptr) write_report(preview);
  if (!fault_.empty()) throw UserError(fault_);
  if (taken_.sequence != last.sequence)
    throw UserError("the output lacks the end of the run, since it was read too slowly");
}

void Transcript::write_report(Preview& preview) {
  std::uint64_t serial = 0;
  if (const SharedSnapshot picture = preview.latest(serial)) digest_->pictures = {picture};
  if (input_.is_file() && std::filesystem::is_regular_file(input_.name))
    report_->add_input_file(input_.name);
  settings_.report.write();
}

}  // namespace tensio
