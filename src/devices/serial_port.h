#pragma once

#include <memory>
#include <string>

namespace tensio {

// What a driver speaks through. One thread at a time. Errors are UserError.
class SerialLine {
 public:
  virtual ~SerialLine() = default;

  virtual void write(std::string_view bytes) = 0;

  // Whatever comes first within the time; empty if nothing does.
  virtual std::string read(double timeout_s) = 0;
};

enum class Framing { k8N1, k7E1WithHandshake };

// It is locked against other programs.
std::unique_ptr<SerialLine> open_serial_port(const std::string& path, int baud,
                                             Framing framing = Framing::k8N1);

}  // namespace tensio
