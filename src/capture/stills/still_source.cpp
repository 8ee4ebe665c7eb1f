#include "capture/stills/still_source.h"

#include <deque>
#include <future>

#include <fmt/format.h>

#include "capture/stills/series.h"
#include "capture/stills/still_file.h"
#include "common/errors.h"
#include "common/stop_signal.h"
#include "common/text.h"

namespace tensio {
namespace {

class StillSource : public FrameSource {
 public:
  StillSource(std::vector<SeriesFile> files, const SourceOptions& options)
      : files_(std::move(files)),
        frames_per_s_(options.frames_per_s),
        most_ahead_(options.threads),
        opened_(options.resume_at.value_or(Bookmark{}).place),
        frames_(options.resume_at.value_or(Bookmark{}).index) {}

  std::optional<Frame> next() override {
    Frame frame{.index = frames_};
    try {
      if (stop_requested() || !read_page(frame)) return std::nullopt;
      frame.image = page_->view();
    } catch (const UserError& error) {
      if (files_.size() == 1) throw error.in_file(name_);
      file_.reset();
      frame.fault = fault_ = valid_utf8(error.what());
    }
    frame.source = name_;
    if (frames_per_s_) frame.time_s = static_cast<double>(frames_) / *frames_per_s_;
    ++frames_;
    return frame;
  }

  [[nodiscard]] std::optional<double> progress() const override {
    return static_cast<double>(opened_) / static_cast<double>(files_.size());
  }
  [[nodiscard]] std::optional<double> end_s() const override {
    if (!frames_per_s_ || files_.size() == 1) return std::nullopt;
    std::uint64_t frames = 0;
    for (const SeriesFile& file : files_) frames += 1 + file.missing_before;
    return static_cast<double>(frames - 1) / *frames_per_s_;
  }
  [[nodiscard]] bool is_live() const override { return false; }

 private:
  struct Opened {
    std::unique_ptr<StillFile> file;
    std::optional<Still> first_page;
  };

  bool read_page(Frame& frame) {
    page_ = file_ ? file_->next_page() : std::nullopt;
    if (page_) return true;
    if (opened_ == files_.size()) return false;
    // Decoding a still takes ten times as long as measuring it, so that is what the cores share.
    while (ahead_.size() <= most_ahead_ && opened_ + ahead_.size() < files_.size()) {
      ahead_.push_back(
          std::async(std::launch::async, [&path = files_[opened_ + ahead_.size()].path] {
            Opened opened{open_still_file(path)};
            opened.first_page = opened.file->next_page();
            return opened;
          }));
    }
    frame.place = opened_;
    // A bookmark's index has counted the gap before it.
    frame.lost_before = name_.empty() ? 0 : files_[opened_].missing_before;
    frame.index = frames_ += frame.lost_before;
    name_ = valid_utf8(files_[opened_++].path.string());
    frame.new_scene = !frames_per_s_;
    std::future<Opened> next = std::move(ahead_.front());
    ahead_.pop_front();
    Opened opened = next.get();
    file_ = std::move(opened.file);
    page_ = std::move(opened.first_page);
    if (!page_) throw UserError("the file holds no picture");
    return true;
  }

  std::vector<SeriesFile> files_;
  std::optional<double> frames_per_s_;
  std::size_t most_ahead_;
  std::deque<std::future<Opened>> ahead_;
  std::size_t opened_;
  std::uint64_t frames_;
  std::unique_ptr<StillFile> file_;
  std::optional<Still> page_;
  std::string name_;
  std::string fault_;
};

}  // namespace

std::unique_ptr<FrameSource> open_stills(std::vector<std::filesystem::path> paths,
                                         const SourceOptions& options) {
  std::vector<SeriesFile> files;
  if (options.frames_per_s) {
    files = series_of(paths, options.resume_at ? [](const Diagnostic&) {} : options.on_notice);
  } else {
    for (std::filesystem::path& path : paths) files.push_back({std::move(path)});
  }
  return std::make_unique<StillSource>(std::move(files), options);
}

}  // namespace tensio
