#include "workbench/job.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <csignal>
#include <fstream>

#include <glib.h>
#include <algorithm>

#include "common/descriptor.h"
#include "common/errors.h"
#include "common/text.h"

namespace tensio {

Job::Job(std::vector<std::string> words, const std::filesystem::path& folder,
         std::filesystem::path log)
    : log_(std::move(log)) {
  words.insert(words.begin(), "/proc/self/exe");
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  const Descriptor file(
      open(log_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, S_IRUSR | S_IWUSR));
  const auto in_the_child = [](gpointer) {
    constexpr int kNiceness = 5;
    setpriority(PRIO_PROCESS, 0, kNiceness);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
  };
  std::promise<bool> has_started;
  std::future<bool> start = has_started.get_future();
  parent_ = std::jthread(
      [&, has_started = std::move(has_started), over = is_over_.get_future()]() mutable {
        const bool runs =
            file && g_spawn_async_with_fds(folder.c_str(), pointers.data(), nullptr,
                                           G_SPAWN_DO_NOT_REAP_CHILD, in_the_child, nullptr,
                                           &process_, -1, file.get(), file.get(), nullptr) != 0;
        has_started.set_value(runs);
        if (runs) over.wait();
      });
  if (!start.get()) throw UserError("it could not be started");
}

Job::~Job() {
  if (!exit_status_) {
    kill(process_, SIGKILL);
    waitpid(process_, nullptr, 0);
  }
  is_over_.set_value();
}

std::optional<int> Job::exit_status() {
  if (int status = 0; !exit_status_ && waitpid(process_, &status, WNOHANG) == process_)
    exit_status_ = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  return exit_status_;
}

std::string Job::output() const {
  constexpr std::size_t kLongestOutputBytes = 20'000;
  std::string text(kLongestOutputBytes, '\0');
  std::ifstream file(log_, std::ios::binary);
  text.resize(file.read(text.data(), std::ssize(text)).gcount());
  return valid_utf8(text);
}

}  // namespace tensio
