// Stands in for the libcamerasrc of libcamera 0.5, with its properties and its four buffers. It
// shows the grey picture in $FAKE_LIBCAMERA/GREY, skips the sensor's frame 10, and writes what it
// was told to $FAKE_LIBCAMERA/told.
#include <array>
#include <fstream>
#include <string>

#include <gst/base/gstpushsrc.h>

#define PACKAGE "tensio"

namespace {

constexpr std::array kProperties = {"camera-name",   "exposure-time",      "exposure-time-mode",
                                    "analogue-gain", "analogue-gain-mode", "ae-enable",
                                    "awb-enable",    "sharpness"};
constexpr int kPixels = 320 * 300;

std::string path_of(const char* name) {
  return std::string(g_getenv("FAKE_LIBCAMERA")) + '/' + name;
}

void note(GObject* /*source*/, guint /*number*/, const GValue* value, GParamSpec* property) {
  std::ofstream(path_of("told"), std::ios::app)
      << property->name << '=' << g_value_get_string(value) << '\n';
}

GstFlowReturn take_picture(GstPushSrc* /*source*/, GstBuffer** picture) {
  constexpr guint64 kLost = 10;
  constexpr int kBuffers = 4;
  static guint64 frame = 0;
  static gint lent = 0;
  g_usleep(G_USEC_PER_SEC / 50);
  if (g_atomic_int_add(&lent, 1) == kBuffers) return GST_FLOW_ERROR;
  std::string planes(kPixels * 3 / 2, '\x80');
  std::ifstream(path_of("GREY"), std::ios::binary).read(planes.data(), kPixels);
  *picture = gst_buffer_new_memdup(planes.data(), planes.size());
  gst_mini_object_weak_ref(
      GST_MINI_OBJECT(gst_buffer_peek_memory(*picture, 0)),
      [](gpointer, GstMiniObject*) { g_atomic_int_add(&lent, -1); }, nullptr);
  if (frame == kLost) ++frame;
  GST_BUFFER_PTS(*picture) = frame * GST_SECOND / 50;
  GST_BUFFER_OFFSET(*picture) = frame++;
  return GST_FLOW_OK;
}

void set_up_class(gpointer kind, gpointer /*data*/) {
  G_OBJECT_CLASS(kind)->set_property = note;
  guint number = 0;
  for (const char* name : kProperties)
    g_object_class_install_property(G_OBJECT_CLASS(kind), ++number,
                                    g_param_spec_string(name, name, name, "", G_PARAM_WRITABLE));
  g_autoptr(GstCaps) caps =
      gst_caps_from_string("video/x-raw,format=I420,width=320,height=300,framerate=50/1");
  gst_element_class_add_pad_template(
      GST_ELEMENT_CLASS(kind), gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps));
  gst_element_class_set_static_metadata(GST_ELEMENT_CLASS(kind), "Fake", "Source/Video",
                                        "For tests", PACKAGE);
  GST_PUSH_SRC_CLASS(kind)->create = take_picture;
}

void set_up_source(GTypeInstance* source, gpointer /*kind*/) {
  gst_base_src_set_live(GST_BASE_SRC(source), TRUE);
  gst_base_src_set_format(GST_BASE_SRC(source), GST_FORMAT_TIME);
}

gboolean enrol(GstPlugin* plugin) {
  const GType type =
      g_type_register_static_simple(GST_TYPE_PUSH_SRC, "FakeLibcameraSrc", sizeof(GstPushSrcClass),
                                    set_up_class, sizeof(GstPushSrc), set_up_source, GTypeFlags{});
  return gst_element_register(plugin, "libcamerasrc", GST_RANK_NONE, type);
}

}  // namespace

// With the real one's name, it takes that one's place.
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, libcamera, "For tests", enrol, "0",
                  GST_LICENSE_UNKNOWN, PACKAGE, PACKAGE)
