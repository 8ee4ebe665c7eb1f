#include "workbench/bench_state.h"

#include <algorithm>
#include <utility>

#include "workbench/setup.h"

namespace tensio {

bool BenchState::has_changed_since(const std::string& key, std::uint64_t version) const {
  return key_versions_.contains(key) && key_versions_.at(key) > version;
}

OptionTexts BenchState::edited(const Edits& edits) const {
  OptionTexts changes;
  for (const auto& [key, edit] : edits) {
    if (std::ranges::count(options_, key, &Option::key) == 0)
      throw UserError(ErrorCode::kUnknownOption, "the page cannot set '{}'", key);
    OptionTexts touched;
    overlay(touched, {{key, edit.value}}, options_);
    for (const auto& [other, value] : touched) {
      const std::string present = text_in(setup_, other);
      if (value == present || !has_changed_since(other, edit.version)) continue;
      throw UserError(ErrorCode::kStale,
                      "has meanwhile been {} elsewhere; apply yours again to replace that",
                      present.empty() ? "emptied" : "set to " + present)
          .of_option(other);
    }
    changes[key] = edit.value;
  }
  OptionTexts next = setup_;
  if (changes.contains(kSourceKey) && setup_.contains(kSourceKey) &&
      changes.at(kSourceKey) != setup_.at(kSourceKey))
    std::erase_if(next, [&](const auto& entry) {
      return find_option(options_, entry.first)->has(kOfOneSource);
    });
  overlay(next, changes, options_);
  std::erase_if(next, [](const auto& entry) { return entry.second.empty(); });
  return next;
}

void BenchState::check_can_change_source() const {
  if (phase_ == BenchPhase::kRunning)
    throw UserError(ErrorCode::kBusy, "a run is under way; end it first");
}

void BenchState::check_can_start(std::uint64_t seen_version) const {
  check_can_change_source();
  if (phase_ == BenchPhase::kClosed)
    throw UserError("no camera or file is open; choose one under Set up");
  if (has_changed_since(kSourceKey, seen_version))
    throw UserError(ErrorCode::kStale,
                    "another source has meanwhile been opened; look at it, and start again");
}

void BenchState::check_can_end(std::uint64_t seen_version) const {
  if (phase_ == BenchPhase::kRunning && phase_version_ > seen_version)
    throw UserError(ErrorCode::kStale, "that run is over, and another has meanwhile begun");
}

void BenchState::enter(BenchPhase phase, const OptionTexts& setup) {
  ++version_;
  if (std::exchange(phase_, phase) != phase) phase_version_ = version_;
  for (const Option& option : options_) {
    if (text_in(setup, option.key()) != text_in(setup_, option.key()))
      key_versions_[option.key()] = version_;
  }
  setup_ = setup;
}

}  // namespace tensio
