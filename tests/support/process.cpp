#include "support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <sstream>
#include <thread>

#include <google/protobuf/util/json_util.h>

#include "common/text.h"

namespace tensio::test {
namespace {

// Only so that a hang fails with a message; no test asserts on time.
template <typename Condition>
bool eventually(const Condition& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(120);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

}  // namespace

std::vector<v1::Event> Outcome::events() const {
  std::vector<v1::Event> all;
  std::istringstream lines(out);
  for (std::string line; std::getline(lines, line);) {
    EXPECT_TRUE(google::protobuf::util::JsonStringToMessage(line, &all.emplace_back()).ok())
        << line;
  }
  return all;
}

std::vector<v1::Sample> Outcome::samples() const {
  std::vector<v1::Sample> all;
  for (const v1::Event& event : events()) {
    if (event.has_sample()) all.push_back(event.sample());
  }
  return all;
}

std::vector<v1::Modulus> Outcome::final_moduli() const {
  std::vector<v1::Modulus> all;
  for (const v1::Event& event : events()) {
    if (event.has_modulus() && !event.modulus().provisional()) all.push_back(event.modulus());
  }
  return all;
}

Process::Process(const Arguments& command) {
  std::vector<char*> words;
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, (scratch_ / "out").c_str(),
                                   O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, (scratch_ / "err").c_str(),
                                   O_WRONLY | O_CREAT, 0600);
  const int error = posix_spawnp(&id_, words[0], &files, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::runtime_error("cannot start " + command[0]);
}

Process::~Process() {
  if (id_ == 0) return;
  signal(SIGKILL);
  waitpid(id_, nullptr, 0);
}

void Process::signal(int number) const {
  if (id_ != 0) kill(id_, number);
}

std::string Process::await(const std::string& stream, const std::string& text) const {
  std::string rest;
  const bool came = eventually([&] {
    const std::string all = read_file(scratch_ / stream);
    const std::size_t start = all.find(text);
    const std::size_t end = all.find('\n', start);
    if (end != std::string::npos) rest = all.substr(start + text.size(), end - start - text.size());
    return end != std::string::npos;
  });
  if (!came)
    throw std::runtime_error("no '" + text +
                             "' came; standard error: " + read_file(scratch_ / "err"));
  return rest;
}

Outcome Process::wait() {
  int status = 0;
  if (!eventually([&] { return waitpid(id_, &status, WNOHANG) == id_; }))
    throw std::runtime_error("the process hangs");
  id_ = 0;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          read_file(scratch_ / "out"), read_file(scratch_ / "err")};
}

void make(const Arguments& command) {
  const Outcome outcome = run(command);
  if (outcome.status != 0)
    throw std::runtime_error(testing::PrintToString(command) + " failed: " + outcome.err);
}

void transcode(const std::string& from, const std::string& elements, const std::string& to) {
  Arguments command = {"gst-launch-1.0", "-q", "filesrc", "location=" + from, "!"};
  for (const std::string_view word : split(elements, ' ')) command.emplace_back(word);
  make(command + Arguments{"!", "filesink", "location=" + to});
}

testing::AssertionResult is_refusal(const Outcome& outcome, int status, const std::string& cause) {
  const bool holds = outcome.status == status && std::ranges::count(outcome.err, '\n') == 1 &&
                     outcome.err.find(cause) != std::string::npos;
  return (holds ? testing::AssertionSuccess() : testing::AssertionFailure())
         << "status " << outcome.status << ", " << outcome.err;
}

}  // namespace tensio::test
