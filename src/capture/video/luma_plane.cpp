#include "capture/video/luma_plane.h"

#include "capture/stills/still_codecs.h"
#include "common/errors.h"

namespace tensio {

// Each of these formats keeps its first component in whole bytes. Converting to any of them loses
// no bit depth.
std::string LumaPlane::caps() {
  return "video/"
         "x-raw,format={GRAY8,GRAY16_LE,I420,YV12,NV12,NV21,NV16,NV24,Y41B,Y42B,Y444,YUY2,UYVY,"
         "YVYU,"
         "I420_10LE,I422_10LE,Y444_10LE,I420_12LE,I422_12LE,Y444_12LE,Y444_16LE,P010_10LE,P016_LE,"
         "RGB,BGR,RGBx,BGRx,xRGB,xBGR,RGBA,BGRA,ARGB,ABGR,GBR}";
}

bool LumaPlane::has_standard_layout(GstSample* sample) {
  GstBuffer* buffer = gst_sample_get_buffer(sample);
  GstVideoInfo info;
  if (gst_buffer_get_video_meta(buffer) != nullptr ||
      gst_video_info_from_caps(&info, gst_sample_get_caps(sample)) == 0)
    return true;
  // A few spare bytes at the end are not padding of the rows.
  const std::size_t size = gst_buffer_get_size(buffer);
  return size >= info.size && size < info.size + info.height;
}

void LumaPlane::release() {
  if (mapped_) gst_video_frame_unmap(&frame_);
  mapped_ = false;
  gst_clear_caps(&caps_);
}

ImageView LumaPlane::component(int index) const {
  const GstVideoFormatInfo& format = *info_.finfo;
  const int depth = static_cast<int>(format.depth[index]);
  // Studio-range video clips white at 235 of 255.
  const bool studio = GST_VIDEO_INFO_IS_YUV(&info_) && !full_range_;
  return {.origin = GST_VIDEO_FRAME_COMP_DATA(&frame_, index),
          .column_stride_bytes = GST_VIDEO_FRAME_COMP_PSTRIDE(&frame_, index),
          .row_stride_bytes = GST_VIDEO_FRAME_COMP_STRIDE(&frame_, index),
          .bytes_per_level = depth > 8 ? 2 : 1,
          .white_level = (studio ? 235 << (depth - 8) : (1 << depth) - 1) << format.shift[index],
          .bounds = {0, 0, info_.width, info_.height},
          .pixel_aspect = info_.par_n > 0 ? static_cast<double>(info_.par_d) / info_.par_n : 1,
          .declares_curve = info_.colorimetry.transfer > GST_VIDEO_TRANSFER_GAMMA10};
}

ImageView LumaPlane::map(GstSample* sample) {
  if (mapped_) gst_video_frame_unmap(&frame_);
  mapped_ = false;
  GstCaps* caps = gst_sample_get_caps(sample);
  if (gst_caps_replace(&caps_, caps) != 0) {
    if (gst_video_info_from_caps(&info_, caps) == 0)
      throw UserError("the video's format cannot be read");
    // `info_` drops the range of a stream that does not name its matrix too.
    GstVideoColorimetry declared = info_.colorimetry;
    const gchar* text = gst_structure_get_string(gst_caps_get_structure(caps, 0), "colorimetry");
    if (text != nullptr) gst_video_colorimetry_from_string(&declared, text);
    full_range_ = declared.range == GST_VIDEO_COLOR_RANGE_0_255;
  }
  check_picture_size(info_.width, info_.height);
  mapped_ = gst_video_frame_map(&frame_, &info_, gst_sample_get_buffer(sample), GST_MAP_READ) != 0;
  if (!mapped_) throw UserError("a frame is smaller than its format says");
  if (!GST_VIDEO_INFO_IS_RGB(&info_)) {
    ImageView luma = component(0);
    white_.recognise(luma);
    return luma;
  }

  const ImageView red = component(0);
  const ImageView green = component(1);
  const ImageView blue = component(2);
  if (mixed_.view().bounds != red.bounds) mixed_ = GreyImage(info_.width, info_.height, 1);
  for (int y = 0; y < info_.height; ++y) {
    std::uint8_t* row = mixed_.row(y);
    for (int x = 0; x < info_.width; ++x)
      row[x] = luma_of(*red.address(x, y), *green.address(x, y), *blue.address(x, y));
  }
  ImageView grey = mixed_.view();
  grey.pixel_aspect = red.pixel_aspect;
  grey.declares_curve = red.declares_curve;
  return grey;
}

}  // namespace tensio
