#include "present/views/html.h"

#include <glib.h>

#include "common/text.h"

namespace tensio {

std::string html_text(std::string_view text) {
  const std::string valid = valid_utf8(text);
  g_autofree gchar* escaped = g_markup_escape_text(valid.data(), std::ssize(valid));
  return escaped;
}

std::string jpeg_address(std::string_view jpeg) {
  g_autofree gchar* letters =
      g_base64_encode(reinterpret_cast<const guchar*>(jpeg.data()), jpeg.size());
  return std::string("data:image/jpeg;base64,") + letters;
}

}  // namespace tensio
