// The one state of the bench: its phase and its set-up, under a version that rises with each
// change. Pages show it, and ask for changes to single options. They never send a whole set-up, so
// one that is out of date cannot undo what it has not seen.
//
//   closed ──open──▶ watching ──start──▶ running
//      ▲               │  ▲                │ │
//      ├─────close─────┘  └──────end───────┘ │
//      └────────────the source fails─────────┘
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "common/option.h"
#include "monitor/run_routes.h"

namespace tensio {

enum class BenchPhase { kClosed, kWatching, kRunning };

// The state takes no lock of its own. Errors are UserError.
class BenchState {
 public:
  // `options` have to outlive it.
  BenchState(const Options& options, OptionTexts setup, std::uint64_t version)
      : options_(options), setup_(std::move(setup)), version_(version) {}

  [[nodiscard]] BenchPhase phase() const { return phase_; }
  [[nodiscard]] const OptionTexts& setup() const { return setup_; }
  [[nodiscard]] std::uint64_t version() const { return version_; }

  // The set-up as the edits would leave it. Edits from an older version are merged, unless they
  // would replace a value that has changed since; the error is then kStale. A new source takes
  // back the options that held for the old one alone.
  [[nodiscard]] OptionTexts edited(const Edits& edits) const;

  // Each check throws unless the bench may now do that, for a page that has seen this version.
  void check_can_change_source() const;
  void check_can_start(std::uint64_t seen_version) const;
  void check_can_end(std::uint64_t seen_version) const;

  void enter(BenchPhase phase, const OptionTexts& setup);

 private:
  [[nodiscard]] bool has_changed_since(const std::string& key, std::uint64_t version) const;

  const Options& options_;
  BenchPhase phase_ = BenchPhase::kClosed;
  OptionTexts setup_;
  std::uint64_t version_;
  std::uint64_t phase_version_ = 0;                    // at which the phase began
  std::map<std::string, std::uint64_t> key_versions_;  // at which each option last changed
};

}  // namespace tensio
