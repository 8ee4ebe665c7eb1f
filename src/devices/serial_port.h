#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace tensio {

// The line that a driver speaks through. One thread at a time. Errors are UserError.
class SerialLine {
 public:
  virtual ~SerialLine() = default;

  virtual void write(std::string_view bytes) = 0;

  // Whatever comes first within the time; empty if nothing does.
  virtual std::string read(double timeout_s) = 0;

  // Opens the port again if it has failed, or if its name now leads to another one, and then gives
  // true. A sound port is left alone, because opening it resets an Arduino.
  virtual bool reopen() = 0;
};

enum class Framing { k8N1, k8E1, k8O1, k7E1WithHandshake };

// The port is locked against other programs.
std::unique_ptr<SerialLine> open_serial_port(const std::string& path, int baud,
                                             Framing framing = Framing::k8N1);

}  // namespace tensio
