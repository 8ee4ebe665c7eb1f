#pragma once

#include "report/run_digest.h"
#include "tensio/v1/control.pb.h"

namespace tensio {

struct PageQuery {
  std::optional<double> window_s;  // of the curves; by default the whole run
  std::string revision;            // the tables are left out if the page has these already
};

// For web/main.js: all that the page shows, but for the picture. `sample_age_s` is the time since
// the last sample came.
std::string page_state(const RunDigest& run, const v1::Status& status, double sample_age_s,
                       const PageQuery& query);

}  // namespace tensio
