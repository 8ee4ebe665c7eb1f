// How a run was measured, in the words of a paper.
#pragma once

#include "report/results.h"

namespace tensio {

// Those that held at its end. No rows for another instrument's table.
TextTable condition_table(const RunDigest& run);

// For a paper's section on methods. It says only what the run itself shows, and is empty if no drop
// was measured.
std::string methods_paragraph(const RunDigest& run);

}  // namespace tensio
