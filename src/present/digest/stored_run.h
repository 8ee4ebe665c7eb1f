// A run file, opened without a replay. Errors are UserError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "present/digest/run_digest.h"

namespace tensio {

// The facts that a list of runs shows. Reading them takes the same short time for a run of any
// length.
struct RunListing {
  RunLabels labels;
  double started_unix_s = 0;
  std::optional<double> seconds;
  bool has_frames = false;
  bool is_closed = false;
  bool was_cut_short = false;
};

RunListing list_run(const std::filesystem::path& path);

// Reads a run's results and about `most_samples` of its samples, with times that count from its
// first sample. The result is the share of the samples that were given. It throws if a stop is
// requested.
double read_results(const std::filesystem::path& path, std::uint64_t most_samples,
                    const EventSink& sink);

RunDigest digest_of(const std::filesystem::path& path, std::uint64_t most_samples = UINT64_MAX);

inline constexpr const char* kUnfinished = "it is still being recorded, or its recording broke off";

}  // namespace tensio
