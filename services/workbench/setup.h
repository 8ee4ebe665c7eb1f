// From the bench's set-up to the plan of a session. Errors are UserError.
#pragma once

#include <filesystem>

#include "common/option.h"
#include "runfile/run_labels.h"
#include "setup/tracker_settings.h"
#include "workbench/catalogue.h"
#include "workbench/session.h"

namespace tensio {

inline constexpr const char* kSourceKey = "source";

// The options that a set-up may hold: the source, and those options of `serve` that have a field on
// the page. Its calibration and its ports have to be listed ones, so it names no path, address or
// pipeline.
const Options& setup_options();

// Sets those of `options` that the set-up has. Its calibration is read from the data folder.
void set_options_from(const OptionTexts& setup, const Options& options,
                      const std::filesystem::path& data_folder, TrackerSettings& tracker);

// `labels` give the concentration, to the kinetics and to the virtual rig's drop.
SessionPlan plan_of(const OptionTexts& setup, const RunLabels& labels, const Catalogue& catalogue,
                    const std::filesystem::path& data_folder);

// The part of a set-up that a settings file can hold: no source but a camera, and no virtual pump.
OptionTexts for_a_file(OptionTexts setup, const Catalogue& catalogue);

}  // namespace tensio
