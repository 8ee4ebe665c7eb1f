// Runs the real program, and others, as child processes.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "events/events.h"
#include "support/scratch.h"

namespace tensio::test {

using Arguments = std::vector<std::string>;

inline Arguments operator+(Arguments first, const Arguments& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

struct Outcome {
  int status = -1;  // 128 and up for a signal
  std::string out;
  std::string err;

  // The JSON Lines of `out`, read by Protobuf's own parser.
  [[nodiscard]] std::vector<v1::Event> events() const;
  [[nodiscard]] std::vector<v1::Sample> samples() const;
  [[nodiscard]] std::vector<v1::Modulus> final_moduli() const;
};

// It is killed if it outlives the test.
class Process {
 public:
  explicit Process(const Arguments& command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  // Wait for text, and give the rest of its line. They throw if it does not come.
  std::string await_err(const std::string& text) const { return await("err", text); }
  std::string await_out(const std::string& text) const { return await("out", text); }

  void signal(int number) const;
  Outcome wait();

 private:
  std::string await(const std::string& stream, const std::string& text) const;

  Scratch scratch_;
  pid_t id_ = 0;
};

inline const Arguments kTensio = {TENSIO_PROGRAM};

inline Outcome run(const Arguments& command) { return Process(command).wait(); }
inline Outcome tensio(const Arguments& arguments) { return run(kTensio + arguments); }

// Throws unless the command succeeds: for making fixtures.
void make(const Arguments& command);

// A `gst-launch-1.0` pipeline from the file `from` to the file `to`.
void transcode(const std::string& from, const std::string& elements, const std::string& to);

// Whether it ended with this status and one line on standard error, which holds `cause`.
testing::AssertionResult is_refusal(const Outcome& outcome, int status, const std::string& cause);

}  // namespace tensio::test
