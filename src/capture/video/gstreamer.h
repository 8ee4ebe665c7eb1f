// Small things that every use of GStreamer needs. It starts GStreamer on first use, so that
// measuring a still does not pay for that.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

using GstElement = struct _GstElement;

namespace tensio {

void start_gstreamer();
bool has_element(const std::string& name);

// The Debian package that holds an element, or decodes a media type such as "video/x-h264".
std::string_view package_for(std::string_view element_or_media_type);

// Owns a pipeline, and stops it before releasing it.
class MediaPipeline {
 public:
  // Throws UserError, naming the package of any missing element. File names never go into
  // `description`: they are set as properties, where they are only text.
  explicit MediaPipeline(const std::string& description);

  [[nodiscard]] GstElement* get() const { return pipeline_.get(); }

  // The pipeline keeps it alive.
  [[nodiscard]] GstElement* element(const char* name) const;

  // The first error since the last call, as one line. It waits up to `wait_s` for an error or the
  // end.
  std::optional<std::string> take_error(double wait_s = 0);

 private:
  std::unique_ptr<GstElement, void (*)(GstElement*)> pipeline_;
};

}  // namespace tensio
