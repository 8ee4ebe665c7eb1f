// The run file, format version 1; docs/recording.md describes it. Each topic has a table, whose
// columns follow from its message. Lists, maps and inner messages are JSON text.
#pragma once

#include <string>

#include "events/events.h"
#include "formats/field_text.h"
#include "runfile/run_labels.h"

namespace tensio {

inline constexpr std::string_view kRunFileEnding = ".tensio";

// The columns before the message's own. `id` gives the order over all topics.
enum EventColumn { kIdColumn, kRunIdColumn, kSequenceColumn, kFirstFieldColumn };

// The columns, in the order of the table `frames`.
enum FrameColumn {
  kFrameIdColumn,
  kFrameColumn,
  kTimeColumn,
  kArrivalColumn,
  kLostColumn,
  kNewSceneColumn,
  kFaultColumn,
  kSettingsColumn,
  kWidthColumn,
  kHeightColumn,
  kDepthColumn,
  kWhiteColumn,
  kAspectColumn,
  kTemperatureColumn,
  kPixelsColumn,
  kDeclaresCurveColumn,  // files of the first release end before this one
  kInterFrameColumn,
  kSteadyColumn,
  kSurfaceAgeColumn,
  kFrameColumns,
};

inline bool is_kept_as_json(const Field& field) {
  return field.is_repeated() || field.cpp_type() == Field::CPPTYPE_MESSAGE;
}

// The topics that a run file holds, which are all but heartbeats.
std::vector<const Field*> recorded_topics();

// The bytes of a run file that holds nothing yet.
std::string empty_run_file(const RunLabels& labels);

// Throws UserError unless the database is a run file of a version that can be read.
void check_run_format(const Database& database);

}  // namespace tensio
