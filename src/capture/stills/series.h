// Makes a film of stills from their names. Their times come from their order, so a picture that is
// missing, or one that is no frame, would shift every later time.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "model/diagnostics.h"

namespace tensio {

struct SeriesFile {
  std::filesystem::path path;
  std::uint64_t missing_before = 0;
};

// `notify` is told of each gap in the numbers, and of each file that is left out.
std::vector<SeriesFile> series_of(const std::vector<std::filesystem::path>& paths,
                                  const NoticeSink& notify);

}  // namespace tensio
