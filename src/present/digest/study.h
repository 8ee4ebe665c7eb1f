// Runs side by side: their repeats averaged, and the isotherm of a series.
#pragma once

#include <deque>
#include <filesystem>
#include <string>
#include <vector>

#include "present/digest/averages.h"

namespace tensio {

struct Study {
  std::vector<std::filesystem::path> paths;
  std::deque<RunDigest> runs;
  std::vector<Group> groups;
  RunDigest isotherm;              // its findings are the fits, if there are any
  std::vector<std::string> notes;  // on what was left out, and why
};

}  // namespace tensio
