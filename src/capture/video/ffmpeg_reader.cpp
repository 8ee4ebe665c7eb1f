#include "capture/video/ffmpeg_reader.h"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <utility>
#include <vector>

#include <fmt/format.h>
#include <glib.h>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr std::string_view kOrdinaryPixels =
    " gray gray16le rgb24 bgr24 bgr0 bgra rgba gbrp yuv420p yuv422p yuv444p yuvj420p yuvj422p "
    "yuvj444p"
    " yuv420p10le yuv422p10le yuv444p10le yuv420p12le yuv422p12le yuv444p12le ";

// The path is one argument, after "file:", so it can be taken for neither an option nor an address.
class Arguments {
 public:
  Arguments(std::string_view before, const std::string& path, std::string_view after) {
    for (const std::string_view word : split(before, ' ')) words_.emplace_back(word);
    words_.insert(words_.end(),
                  {"-v", "quiet", "-protocol_whitelist", "file", "-i", "file:" + path});
    for (const std::string_view word : split(after, ' ')) words_.emplace_back(word);
    for (std::string& word : words_) pointers_.push_back(word.data());
    pointers_.push_back(nullptr);
  }
  char** get() { return pointers_.data(); }

 private:
  std::vector<std::string> words_;
  std::vector<char*> pointers_;
};

}  // namespace

bool has_ordinary_pixels(const std::string& path) {
  Arguments command("ffprobe", path,
                    "-select_streams v:0 -show_entries stream=pix_fmt -of default=nw=1:nk=1");
  g_autofree gchar* format = nullptr;
  return g_spawn_sync(nullptr, command.get(), nullptr, G_SPAWN_SEARCH_PATH, nullptr, nullptr,
                      &format, nullptr, nullptr, nullptr) != 0 &&
         kOrdinaryPixels.find(fmt::format(" {} ", trimmed(format))) != std::string_view::npos;
}

FfmpegReader::FfmpegReader(const std::string& path) {
  Arguments command("ffmpeg -nostdin -xerror", path,
                    fmt::format("-map 0:v:0 -vf settb=1/1000000,setpts=PTS*{:g} -fps_mode "
                                "passthrough -enc_time_base 1/1000 "
                                "-c:v ffv1 -pix_fmt gray16le -f matroska pipe:1",
                                kTimeFactor));
  const auto flags = static_cast<GSpawnFlags>(G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD);
  if (g_spawn_async_with_pipes(nullptr, command.get(), nullptr, flags, nullptr, nullptr, &process_,
                               nullptr, &descriptor_, nullptr, nullptr) == 0) {
    throw UserError("no decoder for this kind of video; install the package ffmpeg").in_file(path);
  }
}

FfmpegReader::~FfmpegReader() {
  if (process_ != 0) kill(process_, SIGKILL);
  succeeded();
  close(descriptor_);
}

bool FfmpegReader::succeeded() {
  if (process_ != 0) waitpid(std::exchange(process_, 0), &status_, 0);
  return status_ == 0;
}

}  // namespace tensio
