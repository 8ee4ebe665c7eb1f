// What `serve` prints and reports, if asked to. It is one more subscriber, so a slow or failed
// output never holds up measuring.
#pragma once

#include <thread>

#include "bus/publisher.h"
#include "bus/subscriber.h"
#include "cli/output.h"
#include "cli/report_file.h"
#include "tracker/snapshots.h"

namespace tensio {

struct TranscriptSettings {
  bool prints = false;
  OutputSettings output;
  ReportFile report;
};

Options transcript_options(TranscriptSettings& settings);

// Errors are UserError.
class Transcript {
 public:
  Transcript(TranscriptSettings& settings, const Input& input);

  [[nodiscard]] bool wants_pictures() const { return report_ != nullptr; }

  // Call this before the first event.
  void follow(const std::string& endpoint);

  // Call this after the last event, whose position is `last`.
  void finish(const Position& last, Preview& preview);

 private:
  void work(const std::stop_token& stop, Subscriber& subscriber);
  void take(const v1::Event& event);
  void print(double patience_s, std::size_t most_unread_bytes);
  void write_report(Preview& preview);

  TranscriptSettings& settings_;
  Input input_;
  Output output_;
  Report* report_;
  RunDigest* digest_ = nullptr;
  Position taken_;
  std::string fault_;
  std::jthread thread_;
};

}  // namespace tensio
