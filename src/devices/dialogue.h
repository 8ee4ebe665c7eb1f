// Questions and answers on a serial line, which keep in step when a reply is lost or late, and
// begin again when the device has been away.
//
//   Dialogue dialogue(open_serial_port(path, 9600), real_clock(), "the bath on " + path);
//   dialogue.keep_in_touch([&] { dialogue.recognise(ask_for_its_serial_number); });
//   const std::optional<std::string> reply = dialogue.ask("STATUS\r", 1, up_to('\n'));
#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "common/clocks.h"
#include "devices/serial_port.h"

namespace tensio {

// Takes the first whole reply out of what has been received, if there is one.
using ReplyTaker = std::function<std::optional<std::string>(std::string& received)>;

// Takes replies with this ending. They are trimmed, and empty ones are passed over.
ReplyTaker up_to(char ending);

// One thread at a time. Errors are UserError.
class Dialogue {
 public:
  Dialogue(std::unique_ptr<SerialLine> line, Clock& clock, std::string name)
      : line_(std::move(line)), clock_(clock), name_(std::move(name)) {}

  // A device is out of touch at first, and after `lose` or an error of the line. Then this opens
  // the line again if need be, and calls `greet`, which has to identify the device and set it up.
  void keep_in_touch(const std::function<void()>& greet);

  // Keeps the identity that `identify` gives at first, and later throws for any other.
  void recognise(const std::function<std::string()>& identify);

  // This is true from the opening of the port until the device has been recognised. A stop is sent
  // blind only while this is false, since somebody else's device may have taken the port's name.
  [[nodiscard]] bool may_be_another() const { return may_be_another_; }
  [[nodiscard]] bool is_in_touch() const { return is_in_touch_; }

  // Discards what came before the request, and returns its reply, or nothing if none comes in time.
  std::optional<std::string> ask(std::string_view request, double timeout_s,
                                 const ReplyTaker& take);

  // A further reply to the last request.
  std::optional<std::string> listen(double timeout_s, const ReplyTaker& take);

  // Sends a request that gets no reply.
  void tell(std::string_view request);

  [[nodiscard]] double now_s() const { return clock_.steady_s(); }
  void sleep_until(double until_s) { clock_.sleep_until(until_s); }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[noreturn]] void fail(std::string_view cause) const;

  // Fails, and takes the device to be out of touch: it may have been unplugged or lost its power.
  [[noreturn]] void lose(std::string_view cause);

  // A reply that was missed may yet come, and be taken for that to a later request. If one was
  // missed since the last call, this waits until the line has long been quiet, and gives true.
  bool wait_out_late_replies();

 private:
  std::string receive(double timeout_s);

  std::unique_ptr<SerialLine> line_;
  Clock& clock_;
  std::string name_;
  std::string received_;
  bool is_owed_a_reply_ = false;  // by the last request
  bool may_get_late_replies_ = false;

  std::optional<std::string> identity_;
  bool is_in_touch_ = false;
  bool may_be_another_ = true;
};

}  // namespace tensio
