#include "runfile/run_frames.h"

#include <array>
#include <fstream>
#include <utility>

#include <fmt/format.h>

#include "common/compression.h"
#include "common/errors.h"
#include "common/stop_signal.h"
#include "common/text.h"
#include "runfile/files_being_written.h"
#include "runfile/run_format.h"

namespace tensio {
namespace {

Database opened(const std::string& path) {
  Database database(path, Database::Access::kRead);
  database.execute("BEGIN");
  check_run_format(database);
  return database;
}

class RunFrames : public FrameSource {
 public:
  RunFrames(const Input& input, SourceOptions options)
      : name_(input.public_name()),
        options_(std::move(options)),
        database_(opened(input.name)),
        rows_(database_, "SELECT * FROM frames WHERE id >= ? ORDER BY id") {
    Statement last(database_, "SELECT id, time_s FROM frames ORDER BY id DESC");
    if (!last.step()) {
      throw UserError("it was recorded without --record-frames; 'tensio export' gives its numbers")
          .in_file(name_);
    }
    last_id_ = last.integer(0);
    if (!options_.frames_per_s) end_s_ = last.real(1);
    const auto first_id = static_cast<std::int64_t>(options_.resume_at.value_or(Bookmark{}).place);
    rows_.bind_integer(0, first_id);
    Statement earlier(database_,
                      "SELECT settings FROM frames WHERE id <= ? AND settings NOT NULL"
                      " ORDER BY id DESC");
    earlier.bind_integer(0, first_id);
    if (earlier.step()) settings_ = earlier.bytes(0);
  }

  std::optional<Frame> next() override {
    if (id_ == last_id_ || stop_requested() || !rows_.step()) return std::nullopt;
    id_ = rows_.integer(kFrameIdColumn);
    if (!rows_.is_null(kSettingsColumn)) settings_ = rows_.bytes(kSettingsColumn);
    fault_ = valid_utf8(rows_.bytes(kFaultColumn));
    Frame frame{.index = static_cast<std::uint64_t>(rows_.integer(kFrameColumn)),
                .time_s = rows_.real(kTimeColumn),
                .arrival_unix_s = rows_.real(kArrivalColumn),
                .lost_before = static_cast<std::uint64_t>(rows_.integer(kLostColumn)),
                .source = name_,
                .new_scene = rows_.integer(kNewSceneColumn) != 0,
                .fault = fault_,
                .place = id_,
                .temperature_c = rows_.real(kTemperatureColumn),
                .settings = settings_};
    if (rows_.columns() > kSurfaceAgeColumn) {
      if (!rows_.is_null(kSteadyColumn)) frame.temperature_is_steady = is_set(kSteadyColumn);
      frame.needs_temperature = frame.temperature_is_steady.has_value();
      frame.surface_age_s = rows_.real(kSurfaceAgeColumn);
    }
    if (options_.frames_per_s)
      frame.time_s = static_cast<double>(frame.index) / *options_.frames_per_s;
    count_unrecorded(frame);
    if (frame.fault.empty() && !unpack(frame.image)) frame.fault = "its pixels are damaged";
    return frame;
  }

  [[nodiscard]] std::optional<double> progress() const override {
    return static_cast<double>(id_) / static_cast<double>(last_id_);
  }
  [[nodiscard]] std::optional<double> end_s() const override { return end_s_; }
  [[nodiscard]] bool is_live() const override { return false; }

 private:
  void count_unrecorded(Frame& frame) {
    if (next_index_ && !frame.new_scene && frame.index > *next_index_ + frame.lost_before) {
      frame.lost_before = frame.index - *next_index_;
      if (!std::exchange(warned_, true)) {
        options_.on_notice({Notice::kFramesMissing, *next_index_});
      }
    }
    next_index_ = frame.index + 1;
  }

  [[nodiscard]] bool is_set(FrameColumn column) const {
    return column < rows_.columns() && rows_.integer(column) != 0;
  }

  bool unpack(ImageView& image) {
    const std::int64_t width = rows_.integer(kWidthColumn);
    const std::int64_t height = rows_.integer(kHeightColumn);
    const std::int64_t depth = rows_.integer(kDepthColumn);
    const std::int64_t white = rows_.integer(kWhiteColumn);
    const double aspect = rows_.real(kAspectColumn).value_or(0);
    if (std::min(width, height) < kFewestPixelsPerSide ||
        std::max(width, height) > kMostPixelsPerSide || (depth != 1 && depth != 2) || white < 1 ||
        white > UINT16_MAX || aspect <= 0) {
      return false;
    }
    std::optional<std::string> pixels =
        decompressed(rows_.bytes(kPixelsColumn), width * height * depth);
    if (!pixels) return false;
    pixels_ = std::move(*pixels);
    image = {.origin = reinterpret_cast<const std::uint8_t*>(pixels_.data()),
             .column_stride_bytes = depth,
             .row_stride_bytes = width * depth,
             .bytes_per_level = static_cast<int>(depth),
             .white_level = static_cast<int>(white),
             .bounds = {0, 0, static_cast<int>(width), static_cast<int>(height)},
             .pixel_aspect = aspect,
             .declares_curve = is_set(kDeclaresCurveColumn),
             .inter_frame = is_set(kInterFrameColumn)};
    return true;
  }

  std::string name_;
  SourceOptions options_;
  Database database_;
  Statement rows_;
  std::int64_t id_ = 0;
  std::int64_t last_id_ = 0;
  std::optional<double> end_s_;
  std::optional<std::uint64_t> next_index_;
  bool warned_ = false;
  std::string settings_;
  std::string fault_;
  std::string pixels_;
};

}  // namespace

bool is_run_file(const std::filesystem::path& path) {
  if (is_being_written_here(path)) return true;
  constexpr std::string_view kMagic = "SQLite format 3";
  std::array<char, kMagic.size()> start{};
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored))
    std::ifstream(path, std::ios::binary).read(start.data(), start.size());
  return std::string_view(start.data(), start.size()) == kMagic;
}

std::unique_ptr<FrameSource> open_run_frames(const Input& input, const SourceOptions& options) {
  return std::make_unique<RunFrames>(input, options);
}

}  // namespace tensio
