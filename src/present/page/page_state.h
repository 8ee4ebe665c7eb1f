#pragma once

#include <optional>
#include <string>

#include "common/phrase.h"
#include "present/digest/run_digest.h"
#include "present/text_table.h"
#include "present/views/json.h"
#include "tensio/v1/control.pb.h"

namespace tensio {

struct PageQuery {
  std::optional<double> window_s;  // of the curves; by default the whole run
  std::string revision;            // the tables are left out if the page has these already
};

// The state for web/main.js: all that the page shows, but for the picture. `sample_age_s` is the
// time since the last sample came.
Json page_state(const RunDigest& run, const v1::Status& status, double sample_age_s,
                const PageQuery& query, const Wording& wording);

// A table whose last column has diagnostics, with those in the words of a front end.
TextTable worded(TextTable table, const Wording& wording);

// The tables and plots of one run, for web/results.js.
Json run_json(const RunDigest& run, const Wording& wording);

}  // namespace tensio
