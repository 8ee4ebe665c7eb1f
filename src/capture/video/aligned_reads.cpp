#include "capture/video/aligned_reads.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdint>

#include <gst/gst.h>

namespace tensio {
namespace {

constexpr std::size_t kSmallReadBytes = 64 << 10;  // what the demuxer reads to look for headers
constexpr std::size_t kAlignmentBytes = 64;

GstPadProbeReturn answer_read(GstPad* /*pad*/, GstPadProbeInfo* read, gpointer descriptor) {
  if (read->data != nullptr || read->size <= kSmallReadBytes) return GST_PAD_PROBE_PASS;
  const std::size_t room = read->size + kAlignmentBytes;
  auto* bytes = static_cast<std::uint8_t*>(g_try_malloc(room));
  const std::size_t lead =
      kAlignmentBytes - (reinterpret_cast<std::uintptr_t>(bytes) + read->size) % kAlignmentBytes;
  if (bytes == nullptr || pread(GPOINTER_TO_INT(descriptor), bytes + lead, read->size,
                                static_cast<off_t>(read->offset)) != read->size) {
    g_free(bytes);
    return GST_PAD_PROBE_PASS;
  }
  GstBuffer* buffer =
      gst_buffer_new_wrapped_full(GstMemoryFlags{}, bytes, room, lead, read->size, bytes, g_free);
  GST_BUFFER_OFFSET(buffer) = read->offset;
  GST_BUFFER_OFFSET_END(buffer) = read->offset + read->size;
  read->data = buffer;
  return GST_PAD_PROBE_DROP;  // of the request: the buffer stands in for its answer
}

}  // namespace

void align_large_reads(GstElement* filesrc, const std::string& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return;
  g_autoptr(GstPad) pad = gst_element_get_static_pad(filesrc, "src");
  gst_pad_add_probe(
      pad, static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_PULL | GST_PAD_PROBE_TYPE_BLOCK),
      answer_read, GINT_TO_POINTER(file),
      [](gpointer descriptor) { close(GPOINTER_TO_INT(descriptor)); });
}

}  // namespace tensio
