// The luma of a GStreamer sample, read in place wherever the format has it.
#pragma once

#include <string>

#include <gst/video/video.h>

#include "capture/stills/white_level.h"
#include "model/image.h"

namespace tensio {

class LumaPlane {
 public:
  // The formats that it takes, as caps.
  static std::string caps();

  // Returns false if the rows are padded otherwise than GStreamer takes them to be.
  static bool has_standard_layout(GstSample* sample);

  LumaPlane() = default;
  LumaPlane(const LumaPlane&) = delete;
  LumaPlane& operator=(const LumaPlane&) = delete;
  ~LumaPlane() { release(); }

  // The view lasts until the next call. Throws UserError for a picture over the size limit.
  ImageView map(GstSample* sample);
  void release();

 private:
  [[nodiscard]] ImageView component(int index) const;

  GstCaps* caps_ = nullptr;  // those that `info_` describes
  GstVideoInfo info_{};
  GstVideoFrame frame_{};
  bool mapped_ = false;
  bool full_range_ = false;
  WhiteLevel white_;
  GreyImage mixed_;
};

}  // namespace tensio
