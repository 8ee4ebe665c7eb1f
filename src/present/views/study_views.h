// The tables, plots and paragraphs of a study.
#pragma once

#include <string>
#include <vector>

#include "present/digest/study.h"
#include "present/text_table.h"
#include "present/views/plots.h"

namespace tensio {

std::vector<TextTable> tables_of(const Study& study);
std::vector<Plot> plots_of(const Study& study);
// A methods paragraph for each kind of run.
std::vector<std::string> methods_of(const Study& study);

}  // namespace tensio
