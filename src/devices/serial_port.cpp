#include "devices/serial_port.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <termios.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <map>

#include <fmt/format.h>

#include "common/descriptor.h"
#include "common/errors.h"
#include "host/platform.h"

namespace tensio {
namespace {

tcflag_t flags_of(Framing framing) {
  return std::array<tcflag_t, 4>{CS8, CS8 | PARENB, CS8 | PARENB | PARODD,
                                 CS7 | PARENB | CRTSCTS}[static_cast<int>(framing)];
}

class SerialPort : public SerialLine {
 public:
  SerialPort(std::string path, int baud, Framing framing)
      : path_(std::move(path)), baud_(baud), framing_(framing) {
    open_port();
  }

  void write(std::string_view bytes) override {
    if (::write(file_.get(), bytes.data(), bytes.size()) != std::ssize(bytes))
      fail("it takes no data, as when it is unplugged");
  }

  std::string read(double timeout_s) override {
    pollfd item{file_.get(), POLLIN, 0};
    if (poll(&item, 1, static_cast<int>(std::ceil(1e3 * std::max(timeout_s, 0.0)))) <= 0) return "";
    std::array<char, 256> bytes{};
    const ssize_t count = ::read(file_.get(), bytes.data(), bytes.size());
    if (count <= 0 && (count == 0 || errno != EAGAIN))
      fail("it gives no data, as when it is unplugged");
    return {bytes.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
  }

  bool reopen() override {
    struct stat held {};
    struct stat named {};
    if (fstat(file_.get(), &held) == 0 &&
        (stat(path_.c_str(), &named) != 0 ||
         (held.st_ino == named.st_ino && held.st_dev == named.st_dev)))
      return false;
    close_port();
    open_port();
    return true;
  }

 private:
  void open_port() {
    const std::map<int, speed_t> speeds = {{300, B300},       {1200, B1200},     {2400, B2400},
                                           {4800, B4800},     {9600, B9600},     {19200, B19200},
                                           {38400, B38400},   {57600, B57600},   {115200, B115200},
                                           {230400, B230400}, {460800, B460800}, {921600, B921600}};
    if (!speeds.contains(baud_))
      fail(fmt::format("{} is not one of the usual baud rates, such as 9600 or 115200", baud_));
    Descriptor file(open(path_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (!file && errno == ENOENT) {
      const std::string advice = advice_on_a_missing_port(path_);
      fail(std::strerror(ENOENT) + (advice.empty() ? "" : "; " + advice));
    }
    if (!file)
      fail(errno == EACCES ? "permission denied; join the group 'dialout'" : std::strerror(errno));
    termios line{};
    if (tcgetattr(file.get(), &line) != 0) fail("not a serial port");
    if (flock(file.get(), LOCK_EX | LOCK_NB) != 0) fail("another program is using it");
    cfmakeraw(&line);
    line.c_cflag =
        (line.c_cflag | CLOCAL | CREAD) & ~static_cast<tcflag_t>(CSTOPB | CRTSCTS | PARODD);
    line.c_iflag &= ~static_cast<tcflag_t>(IXOFF);
    cfsetspeed(&line, speeds.at(baud_));
    if (tcsetattr(file.get(), TCSANOW, &line) != 0) fail(std::strerror(errno));
    line.c_cflag = (line.c_cflag & ~static_cast<tcflag_t>(CSIZE)) | flags_of(framing_);
    // A pseudo-terminal, as a serial server's driver makes, has no framing and refuses one.
    if (tcsetattr(file.get(), TCSANOW, &line) != 0 && errno != EINVAL) fail(std::strerror(errno));
    tcflush(file.get(), TCIOFLUSH);
    file_ = std::move(file);
  }

  // Closing would wait half a minute for bytes that a dead line never takes.
  void close_port() {
    if (file_) tcflush(file_.get(), TCOFLUSH);
    file_ = Descriptor();
  }

  // While a dead USB port is held open, Linux gives the replugged adapter another name.
  [[noreturn]] void fail(const std::string& cause) {
    close_port();
    throw UserError("{}", cause).in_file(path_);
  }

  std::string path_;
  int baud_;
  Framing framing_;
  Descriptor file_;
};

}  // namespace

std::unique_ptr<SerialLine> open_serial_port(const std::string& path, int baud, Framing framing) {
  return std::make_unique<SerialPort>(path, baud, framing);
}

}  // namespace tensio
