#include "cli/runs/record_file.h"

#include <utility>

#include "bus/publisher.h"
#include "common/log.h"
#include "runfile/data_folder.h"

namespace tensio {

Options RecordFile::options() {
  Options options = {
      {"record", "FILE",
       "Also keep the results in a new run file; in a folder, it is named by the time",
       file_into(path_)}};
  append(options, label_options(labels_));
  return options;
}

void RecordFile::open() {
  if (!path_) return;
  path_ = run_file_path(*path_, labels_.title());
  writer_.emplace(*path_, labels_);
  position_.run_id = new_run_id();
}

void RecordFile::add(const v1::Event& event) {
  constexpr std::size_t kEventsInABatch = 5000;
  if (!writer_) return;
  v1::Event& kept = batch_.emplace_back(event);
  kept.set_run_id(position_.run_id);
  kept.set_sequence(++position_.sequence);
  if (batch_.size() == kEventsInABatch) writer_->commit(std::exchange(batch_, {}), {});
}

void RecordFile::close() {
  if (!writer_) return;
  writer_->commit(std::exchange(batch_, {}), {});
  writer_->close();
  writer_.reset();
  log_line("recorded " + path_->string());
}

}  // namespace tensio
