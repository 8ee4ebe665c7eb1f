#include "capture/video/early_errors.h"

#include <memory>
#include <thread>

#include <gst/gst.h>

namespace tensio {
namespace {

struct MessageRoute {
  using Bus = std::unique_ptr<GstBus, void (*)(gpointer)>;

  Bus to_decodebin;
  Bus past_decodebin;
  std::thread::id adding_thread;  // errors on this one are decodebin's to judge
};

GstBusSyncReply route_message(GstBus* /*bus*/, GstMessage* message, gpointer data) {
  const auto& route = *static_cast<const MessageRoute*>(data);
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR &&
      std::this_thread::get_id() != route.adding_thread) {
    gst_bus_post(route.past_decodebin.get(), gst_message_ref(message));
  }
  gst_bus_post(route.to_decodebin.get(), message);
  return GST_BUS_DROP;
}

// The bus that a bin gives its children cannot be listened to, so another goes in front of it.
void listen_to_added(GstElement* decodebin, GstElement* added, gpointer /*data*/) {
  auto route = std::make_unique<MessageRoute>(
      MessageRoute{.to_decodebin = {gst_element_get_bus(added), gst_object_unref},
                   .past_decodebin = {gst_element_get_bus(decodebin), gst_object_unref},
                   .adding_thread = std::this_thread::get_id()});
  g_autoptr(GstBus) bus =
      GST_BUS(gst_object_ref_sink(g_object_new(GST_TYPE_BUS, "enable-async", FALSE, nullptr)));
  gst_bus_set_sync_handler(bus, route_message, route.release(),
                           [](gpointer data) { delete static_cast<MessageRoute*>(data); });
  gst_element_set_bus(added, bus);
}

}  // namespace

void pass_on_early_errors(GstElement* decodebin) {
  g_signal_connect(decodebin, "element-added", G_CALLBACK(listen_to_added), nullptr);
}

}  // namespace tensio
