// Questions and answers on a serial line, which keep in step when a reply is lost or late.
//
//   Dialogue dialogue(open_serial_port(path, 9600), real_clock(), "the bath on " + path);
//   const std::optional<std::string> reply = dialogue.ask("STATUS\r", 1, up_to('\n'));
#pragma once

#include <functional>
#include <optional>

#include "common/clocks.h"
#include "devices/serial_port.h"

namespace tensio {

// Takes the first whole reply out of what has been received, if there is one.
using ReplyTaker = std::function<std::optional<std::string>(std::string& received)>;

// For replies with this ending. They are trimmed, and empty ones are passed over.
ReplyTaker up_to(char ending);

// One thread at a time. Errors are UserError.
class Dialogue {
 public:
  Dialogue(std::unique_ptr<SerialLine> line, Clock& clock, std::string name)
      : line_(std::move(line)), clock_(clock), name_(std::move(name)) {}

  // What came before is thrown away. Nothing if no reply comes in time.
  std::optional<std::string> ask(std::string_view request, double timeout_s,
                                 const ReplyTaker& take);

  // A further reply to the last request.
  std::optional<std::string> listen(double timeout_s, const ReplyTaker& take);

  // For what gets no reply.
  void tell(std::string_view request) { line_->write(request); }

  [[nodiscard]] double now_s() const { return clock_.steady_s(); }
  void sleep_until(double until_s) { clock_.sleep_until(until_s); }

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  void drain();

  std::unique_ptr<SerialLine> line_;
  Clock& clock_;
  std::string name_;
  std::string received_;
  bool is_owed_a_reply_ = false;
};

}  // namespace tensio
