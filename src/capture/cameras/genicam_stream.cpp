#include "capture/cameras/genicam_stream.h"

#include <atomic>
#include <fstream>
#include <utility>

#include "common/clocks.h"
#include "common/errors.h"

namespace tensio {
namespace {

// Limit on the frames that wait to be measured, as for other cameras.
constexpr std::size_t kMostWaitingBytes = 128 << 20;
constexpr std::size_t kMostWaitingFrames = 512;
constexpr std::size_t kFewestBuffers = 8;
constexpr double kLongestWaitS = 2;

// A frame comes as one burst of packets, faster than they may be read.
constexpr int kSocketBufferBytes = 32 << 20;

// GigE Vision 1 counts frames from 1 to this, and then from 1 again.
constexpr std::uint64_t kLastShortId = 65535;

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(gpointer)>;

class GenicamStream : public FrameStream {
 public:
  GenicamStream(ArvCamera* camera, const GenicamFormat& format, std::optional<double> frames_per_s,
                const NoticeSink& notify)
      : camera_(g_object_ref(camera), g_object_unref),
        format_(format),
        frames_per_s_(frames_per_s) {
    g_autoptr(GError) error = nullptr;
    const std::size_t frame_bytes = arv_camera_get_payload(camera, &error);
    if (error == nullptr) stream_.reset(arv_camera_create_stream(camera, nullptr, nullptr, &error));
    if (!stream_ || frame_bytes == 0)
      throw UserError(error != nullptr ? error->message : "it has no stream");
    if (ARV_IS_GV_STREAM(stream_.get()) != 0) widen_socket(frame_bytes, notify);
    for (std::size_t i =
             std::clamp(kMostWaitingBytes / frame_bytes, kFewestBuffers, kMostWaitingFrames);
         i > 0; --i)
      arv_stream_push_buffer(stream_.get(), arv_buffer_new(frame_bytes, nullptr));
    arv_camera_start_acquisition(camera, &error);
    if (error != nullptr) throw UserError(error->message);
    g_signal_connect(arv_camera_get_device(camera), "control-lost", G_CALLBACK(note_loss), &lost_);
  }

  GenicamStream(const GenicamStream&) = delete;
  GenicamStream& operator=(const GenicamStream&) = delete;

  ~GenicamStream() override {
    g_signal_handlers_disconnect_by_data(arv_camera_get_device(camera_.get()), &lost_);
    give_back();
    if (!lost_) arv_camera_stop_acquisition(camera_.get(), nullptr);
  }

  std::optional<Frame> pull() override {
    do {
      give_back();
      lent_ = arv_stream_timeout_pop_buffer(stream_.get(),
                                            std::chrono::microseconds(kPollTime).count());
      if (lent_ == nullptr && lost_) throw UserError("it no longer answers");
      if (lent_ == nullptr || arv_buffer_get_status(lent_) != ARV_BUFFER_STATUS_SUCCESS)
        return std::nullopt;
    } while (is_overtaken());
    return frame_of(lent_);
  }

  [[nodiscard]] std::optional<double> frames_per_s() const override { return frames_per_s_; }

 private:
  static void note_loss(ArvDevice* /*device*/, std::atomic<bool>* lost) { *lost = true; }

  void widen_socket(std::size_t frame_bytes, const NoticeSink& notify) {
    g_object_set(stream_.get(), "socket-buffer", ARV_GV_STREAM_SOCKET_BUFFER_FIXED,
                 "socket-buffer-size", kSocketBufferBytes, nullptr);
    std::uint64_t allowed_bytes = 0;
    if (std::ifstream("/proc/sys/net/core/rmem_max") >> allowed_bytes &&
        allowed_bytes < frame_bytes)
      notify({Notice::kSmallSocketBuffer, allowed_bytes});
  }

  void give_back() {
    if (lent_ != nullptr) arv_stream_push_buffer(stream_.get(), std::exchange(lent_, nullptr));
  }

  [[nodiscard]] double arrival_unix_s() const {
    return 1e-9 * static_cast<double>(arv_buffer_get_system_timestamp(lent_));
  }

  [[nodiscard]] bool is_overtaken() const {
    gint waiting = 0;
    arv_stream_get_n_buffers(stream_.get(), nullptr, &waiting);
    return waiting > 0 && unix_now_s() - arrival_unix_s() > kLongestWaitS;
  }

  Frame frame_of(ArvBuffer* buffer) {
    const std::uint64_t id = arv_buffer_get_frame_id(buffer);
    const std::uint64_t time_ns = arv_buffer_get_timestamp(buffer);
    Frame frame{.arrival_unix_s = arrival_unix_s()};
    if (!last_id_) {
      first_ns_ = time_ns;
    } else if (id > *last_id_ || (id < *last_id_ && *last_id_ <= kLastShortId)) {
      frame.lost_before = (id > *last_id_ ? id : id + kLastShortId) - *last_id_ - 1;
    }
    last_id_ = id;
    frame.index = frames_ + frame.lost_before;
    frames_ = frame.index + 1;
    frame.time_s = 1e-9 * static_cast<double>(static_cast<std::int64_t>(time_ns - first_ns_));

    std::size_t size = 0;
    const auto* bytes = static_cast<const std::uint8_t*>(arv_buffer_get_image_data(buffer, &size));
    frame.image = genicam_picture(format_, {bytes, size}, arv_buffer_get_image_width(buffer),
                                  arv_buffer_get_image_height(buffer), unpacked_);
    return frame;
  }

  std::atomic<bool> lost_ = false;  // first, as the camera's thread sets it
  Owned<ArvCamera> camera_;
  Owned<ArvStream> stream_{nullptr, g_object_unref};
  GenicamFormat format_;
  std::optional<double> frames_per_s_;
  ArvBuffer* lent_ = nullptr;
  GreyImage unpacked_;
  std::optional<std::uint64_t> last_id_;
  std::uint64_t first_ns_ = 0;
  std::uint64_t frames_ = 0;
};

}  // namespace

std::unique_ptr<FrameStream> start_genicam_stream(ArvCamera* camera, const GenicamFormat& format,
                                                  std::optional<double> frames_per_s,
                                                  const NoticeSink& notify) {
  return std::make_unique<GenicamStream>(camera, format, frames_per_s, notify);
}

}  // namespace tensio
