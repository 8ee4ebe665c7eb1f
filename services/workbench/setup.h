// From what the page has chosen to a session's plan. Errors are UserError.
#pragma once

#include "workbench/catalogue.h"
#include "workbench/session.h"
#include "workbench/shelf.h"

namespace tensio {

// A setup has `source`, and those options of `serve` that name no file, folder or endpoint. Its
// calibration and its ports have to be listed ones.
bool belongs_in_a_setup(const std::string& key);

// Only what says how a frame is measured.
Setup measuring_part(const Setup& setup);

// `labels` give the concentration, to the kinetics and to the virtual rig's drop.
SessionPlan plan_of(Setup setup, const RunLabels& labels, const Catalogue& catalogue,
                    const std::filesystem::path& data_folder);

// What a settings file can hold of it: no source but a camera, and no virtual pump.
Setup for_a_file(Setup setup, const Catalogue& catalogue);

// As words of a command line.
std::vector<std::string> flags_of(const Setup& setup);

}  // namespace tensio
