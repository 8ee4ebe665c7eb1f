#include "devices/serial_port.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <termios.h>

#include <array>
#include <cmath>
#include <cstring>
#include <map>

#include <fmt/core.h>

#include "common/descriptor.h"
#include "common/errors.h"

namespace tensio {
namespace {

class SerialPort : public SerialLine {
 public:
  SerialPort(const std::string& path, int baud, Framing framing)
      : path_(path), file_(open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
    if (!file_)
      fail(errno == EACCES ? "permission denied; join the group 'dialout'" : std::strerror(errno));
    const std::map<int, speed_t> speeds = {{300, B300},     {1200, B1200},   {2400, B2400},
                                           {4800, B4800},   {9600, B9600},   {19200, B19200},
                                           {38400, B38400}, {57600, B57600}, {115200, B115200}};
    if (!speeds.contains(baud))
      fail(fmt::format("{} is not one of the usual baud rates, such as 9600 or 115200", baud));
    termios line{};
    if (tcgetattr(file_.get(), &line) != 0) fail("not a serial port");
    if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0) fail("another program is using it");
    cfmakeraw(&line);
    line.c_cflag = (line.c_cflag | CLOCAL | CREAD) & ~static_cast<tcflag_t>(CSTOPB | CRTSCTS);
    line.c_iflag &= ~static_cast<tcflag_t>(IXOFF);
    cfsetspeed(&line, speeds.at(baud));
    if (tcsetattr(file_.get(), TCSANOW, &line) != 0) fail(std::strerror(errno));
    if (framing == Framing::k7E1WithHandshake) {
      line.c_cflag =
          (line.c_cflag & ~static_cast<tcflag_t>(CSIZE | PARODD)) | CS7 | PARENB | CRTSCTS;
      // A pseudo-terminal, as a serial server's driver makes, has no framing and refuses this.
      if (tcsetattr(file_.get(), TCSANOW, &line) != 0 && errno != EINVAL)
        fail(std::strerror(errno));
    }
    tcflush(file_.get(), TCIOFLUSH);
  }

  void write(std::string_view bytes) override {
    if (::write(file_.get(), bytes.data(), bytes.size()) != std::ssize(bytes))
      fail("it takes no data; was it unplugged?");
  }

  std::string read(double timeout_s) override {
    pollfd item{file_.get(), POLLIN, 0};
    if (poll(&item, 1, static_cast<int>(std::ceil(1e3 * std::max(timeout_s, 0.0)))) <= 0) return "";
    std::array<char, 256> bytes{};
    const ssize_t count = ::read(file_.get(), bytes.data(), bytes.size());
    if (count <= 0 && (count == 0 || errno != EAGAIN)) fail("it gives no data; was it unplugged?");
    return {bytes.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw UserError(fmt::format("{}: {}", path_, cause));
  }

  std::string path_;
  Descriptor file_;
};

}  // namespace

std::unique_ptr<SerialLine> open_serial_port(const std::string& path, int baud, Framing framing) {
  return std::make_unique<SerialPort>(path, baud, framing);
}

}  // namespace tensio
