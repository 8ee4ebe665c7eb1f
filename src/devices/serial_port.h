#pragma once

#include <string>

#include "common/descriptor.h"

namespace tensio {

// 8N1, with no handshake, and locked against other programs. Errors are UserError.
class SerialPort {
 public:
  SerialPort(const std::string& path, int baud);

  void write(std::string_view bytes);

  // Whatever comes first within the time; empty if nothing does.
  std::string read(double timeout_s);

 private:
  [[noreturn]] void fail(std::string_view cause) const;

  std::string path_;
  Descriptor file_;
};

}  // namespace tensio
