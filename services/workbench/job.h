// A calibration or a rehearsal. It is this program, run as a process of its own at a low priority,
// so that it neither slows the pump nor takes the workbench down with it.
#pragma once

#include <filesystem>
#include <future>
#include <optional>
#include <string>
#include <thread>
#include <vector>

namespace tensio {

// One thread at a time. Its end stops the process.
class Job {
 public:
  // It runs in `folder`, and what it prints goes to `log`. Throws UserError.
  Job(std::vector<std::string> words, const std::filesystem::path& folder,
      std::filesystem::path log);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job();

  // Nothing while it runs.
  std::optional<int> exit_status();
  [[nodiscard]] std::string output() const;

 private:
  std::filesystem::path log_;
  int process_ = 0;

  // Linux kills the process when the thread that started it ends, as a request's thread soon does.
  std::promise<void> is_over_;
  std::jthread parent_;
  std::optional<int> exit_status_;
};

}  // namespace tensio
