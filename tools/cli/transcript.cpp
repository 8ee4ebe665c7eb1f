#include "cli/transcript.h"

#include <csignal>

#include "common/errors.h"
#include "common/stop_signal.h"

namespace tensio {

Options transcript_options(TranscriptSettings& settings) {
  Options options = output_options(settings.output);
  options.front().help = "Also print the results, as a table, csv or jsonl";
  for (Option& option : options) {
    option.set = [set = option.set, &settings](const std::string& text) {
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
  thread_ = std::jthread([this, subscriber = std::make_shared<Subscriber>(Words{endpoint})](
                             const std::stop_token& stop) { work(stop, *subscriber); });
}

void Transcript::work(const std::stop_token& stop, Subscriber& subscriber) {
  constexpr double kGlanceS = 0.05;
  try {
    for (v1::Event event;;) {
      const bool last_look = stop.stop_requested();
      if (!subscriber.receive(event, 0)) {
        output_.flush();
        if (!subscriber.receive(event, kGlanceS)) {
          if (last_look) return;
          continue;
        }
      }
      take(event);
    }
  } catch (const UserError& error) {
    fault_ = error.what();
    request_stop();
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
  if (!fault_.empty()) throw UserError(fault_);
  if (taken_.sequence != last.sequence)
    throw UserError("the output lacks the end of the run, since it was read too slowly");
  if (digest_ == nullptr) return;
  std::uint64_t serial = 0;
  if (const SharedSnapshot picture = preview.latest(serial)) digest_->pictures = {picture};
  if (input_.is_file() && std::filesystem::is_regular_file(input_.name))
    report_->add_input_file(input_.name);
  settings_.report.write();
}

}  // namespace tensio
