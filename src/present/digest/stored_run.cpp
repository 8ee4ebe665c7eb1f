#include "present/digest/stored_run.h"

#include <set>

#include "common/errors.h"
#include "common/stop_signal.h"
#include "runfile/run_reader.h"
#include "setup/settings_changes.h"

namespace tensio {
namespace {

void shift_clock(v1::Event& event, double by_s) {
  if (event.sample().has_time_s())
    event.mutable_sample()->set_time_s(event.sample().time_s() + by_s);
  // A relaxation's time is a length of time.
  if (event.has_sample() || event.has_relaxation()) return;
  google::protobuf::Message& payload = *v1::Event::GetReflection()->MutableMessage(
      &event, v1::Event::descriptor()->FindFieldByNumber(event.payload_case()));
  const google::protobuf::Reflection& in = *payload.GetReflection();
  for (const char* name : {"time_s", "start_s", "end_s", "fit_start_s", "reference_s"}) {
    const Field* field = payload.GetDescriptor()->FindFieldByName(name);
    if (field != nullptr && in.HasField(payload, field))
      in.SetDouble(&payload, field, in.GetDouble(payload, field) + by_s);
  }
}

}  // namespace

RunListing list_run(const std::filesystem::path& path) {
  const RunReader run(path);
  const v1::Settings settings = run.first_settings().value_or(v1::Settings());
  RunListing listing{.labels = run.labels(),
                     .started_unix_s = settings.unix_s(),
                     .has_frames = run.frame_count() > 0,
                     .is_closed = run.was_closed(),
                     .was_cut_short = !run.end().value_or(v1::End()).cut_short().empty()};
  if (!listing.labels.concentration)
    listing.labels.concentration = to_number(setting_in(settings, "concentration_mmol_l"));
  if (const auto start_s = run.start_s(), end_s = run.end_s(); start_s && end_s)
    listing.seconds = *end_s - *start_s;
  return listing;
}

double read_results(const std::filesystem::path& path, std::uint64_t most_samples,
                    const EventSink& sink) {
  RunReader run(path);
  const double start_s = run.start_s().value_or(0);
  const double share = run.skim(most_samples);
  constexpr int kEventsToAGlance = 256;  // asking whether to stop may take a system call
  int count = 0;
  for (v1::Event event; run.next(event); count = (count + 1) % kEventsToAGlance) {
    if (count == 0 && stop_requested()) throw UserError("the reading of the runs was cancelled");
    shift_clock(event, -start_s);
    sink(event);
  }
  return share;
}

RunDigest digest_of(const std::filesystem::path& path, std::uint64_t most_samples) {
  const RunListing listing = list_run(path);
  RunDigest digest;
  digest.name = valid_utf8(path.filename().string());
  digest.labels = listing.labels;
  digest.sample_share =
      read_results(path, most_samples, [&](const v1::Event& event) { digest.add(event); });
  if (!listing.is_closed)
    digest.moments.push_back({std::nullopt, RunDigest::Moment::Kind::kFile, kUnfinished});
  return digest;
}

}  // namespace tensio
