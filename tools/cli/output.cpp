#include "cli/output.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstring>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/log.h"
#include "common/text.h"
#include "present/service_lines.h"
#include "present/terminal/table_format.h"

namespace tensio {

Options output_options(OutputSettings& settings) {
  return {
      {"format", "FORMAT", "How results are printed, where a table has a row for each frame",
       choice_into(settings.format, choices_of(kFormatNames))},
      {"topics", "LIST", "Such as sample, modulus, cycle, step, relaxation, mark; CSV holds one",
       parsed_by([&settings](const std::string& text) {
         settings.topics.clear();
         for (const std::string_view topic : split(text, ',')) {
           check_topic(topic);
           settings.topics.push_back(lower_case(topic));
         }
       })},
  };
}

Output::Output(const OutputSettings& settings, const std::string& main_topic)
    : topics_(settings.topics), is_for_people_(settings.is_for_people()) {
  if (settings.format == Format::kCsv) {
    if (topics_.size() > 1)
      throw UserError("a CSV file holds one table, so --topics has to name one topic");
    if (topics_.empty()) topics_ = {main_topic};
    formatter_ = csv_formatter();
  } else {
    formatter_ = is_for_people_
                     ? table_formatter(names("cycle"),
                                       settings.format == Format::kSummary && !names("sample"))
                     : json_lines_formatter();
  }
}

bool Output::names(std::string_view topic) const { return std::ranges::count(topics_, topic) > 0; }

bool Output::prints(std::string_view topic) const {
  return topics_.empty() ? !topic.empty() && topic != "heartbeat" : names(topic);
}

void Output::write(const v1::Event& event) {
  if (prints(topic_of(event))) formatter_->append(event, text_);
  if (event.has_gap() && !prints("gap")) log_line(describe(event.gap()));
  constexpr std::size_t kFullBytes = 1 << 16;
  if (may_wait_ && text_.size() > kFullBytes) flush();
}

void Output::write_result(const v1::Event& event) {
  if (!(event.has_end() || event.has_settings()) || names(topic_of(event))) write(event);
}

void Output::write_heading(const std::string& name) {
  if (is_for_people_) text_ += fmt::format("\n{}\n", printable(valid_utf8(name)));
}

void Output::end_run() {
  formatter_->end_run(text_);
  flush();
}

std::size_t Output::offer(double patience_s) {
  may_wait_ = false;
  if (!text_.empty()) show_status("");
  std::size_t done = 0;
  // A pipe that has room at all takes PIPE_BUF bytes without blocking.
  for (pollfd target{STDOUT_FILENO, POLLOUT, 0};
       done < text_.size() && poll(&target, 1, static_cast<int>(1e3 * patience_s)) > 0;) {
    const ssize_t count =
        ::write(target.fd, &text_[done], std::min<std::size_t>(text_.size() - done, PIPE_BUF));
    if (count < 0 && errno != EAGAIN)
      throw UserError("the results cannot be written: {}", std::strerror(errno));
    done += std::max<ssize_t>(count, 0);
  }
  text_.erase(0, done);
  return text_.size();
}

void Output::flush() {
  if (text_.empty()) return;
  show_status("");
  const bool written = std::fwrite(text_.data(), 1, text_.size(), stdout) == text_.size() &&
                       std::fflush(stdout) == 0;
  text_.clear();
  if (!written) throw UserError("the results cannot be written: {}", std::strerror(errno));
}

}  // namespace tensio
