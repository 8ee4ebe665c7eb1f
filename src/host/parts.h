// The parts that a build has only if their libraries were there. Their sources are left out
// otherwise, so each call into one stands behind a check:
//
//   if constexpr (kWebpPart.is_built) return decode_webp(bytes);
//   throw kWebpPart.refusal();
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>

#include "common/errors.h"
#include "host/parts_found.h"

namespace tensio {

struct Part {
  std::string_view feature;
  std::string_view packages;  // Debian's
  bool is_built = false;

  [[nodiscard]] UserError refusal() const;
};

inline constexpr Part kGenicamPart{"GenICam cameras", "libaravis-dev", found::kAravis};
inline constexpr Part kWebpPart{"WebP pictures", "libwebp-dev", found::kWebp};
inline constexpr Part kXlsxReadingPart{"reading .xlsx workbooks",
                                       "libminizip-dev and libpugixml-dev", found::kXlsxReader};
inline constexpr Part kXlsxWritingPart{"writing .xlsx workbooks", "libxlsxwriter-dev",
                                       found::kXlsxWriter};
inline constexpr std::array kParts = {kGenicamPart, kWebpPart, kXlsxReadingPart, kXlsxWritingPart};

// A line for each part, for --version.
std::string describe_parts(std::span<const Part> parts);

}  // namespace tensio
