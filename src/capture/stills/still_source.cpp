#include "capture/stills/still_source.h"

#include <deque>
#include <future>

#include <fmt/core.h>

#include "capture/stills/still_file.h"
#include "common/errors.h"
#include "common/stop_signal.h"
#include "common/text.h"

namespace tensio {
namespace {

class StillSource : public FrameSource {
 public:
  StillSource(std::vector<std::filesystem::path> paths, const SourceOptions& options)
      : paths_(std::move(paths)),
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
      if (paths_.size() == 1) throw UserError(fmt::format("{}: {}", name_, error.what()));
      file_.reset();
      frame.fault = fault_ = valid_utf8(error.what());
    }
    frame.source = name_;
    if (frames_per_s_) frame.time_s = static_cast<double>(frames_) / *frames_per_s_;
    ++frames_;
    return frame;
  }

  [[nodiscard]] std::optional<double> progress() const override {
    return static_cast<double>(opened_) / static_cast<double>(paths_.size());
  }
  [[nodiscard]] std::optional<double> end_s() const override {
    if (!frames_per_s_ || paths_.size() == 1) return std::nullopt;
    return static_cast<double>(paths_.size() - 1) / *frames_per_s_;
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
    if (opened_ == paths_.size()) return false;
    // Decoding a still takes ten times as long as measuring it, so that is what the cores share.
    while (ahead_.size() <= most_ahead_ && opened_ + ahead_.size() < paths_.size()) {
      ahead_.push_back(std::async(std::launch::async, [&path = paths_[opened_ + ahead_.size()]] {
        Opened opened{open_still_file(path)};
        opened.first_page = opened.file->next_page();
        return opened;
      }));
    }
    frame.place = opened_;
    name_ = valid_utf8(paths_[opened_++].string());
    frame.new_scene = !frames_per_s_;
    std::future<Opened> next = std::move(ahead_.front());
    ahead_.pop_front();
    Opened opened = next.get();
    file_ = std::move(opened.file);
    page_ = std::move(opened.first_page);
    if (!page_) throw UserError("the file holds no picture");
    return true;
  }

  std::vector<std::filesystem::path> paths_;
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
  return std::make_unique<StillSource>(std::move(paths), options);
}

}  // namespace tensio
