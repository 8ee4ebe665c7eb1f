#include "runfile/files_being_written.h"

#include <algorithm>
#include <mutex>
#include <vector>

namespace tensio {
namespace {

std::mutex written_files_mutex;
std::vector<const std::filesystem::path*> written_files;

}  // namespace

BeingWritten::BeingWritten(const std::filesystem::path& path)
    : path_(std::filesystem::absolute(path)) {
  const std::scoped_lock lock(written_files_mutex);
  written_files.push_back(&path_);
}

BeingWritten::~BeingWritten() {
  const std::scoped_lock lock(written_files_mutex);
  std::erase(written_files, &path_);
}

bool is_being_written_here(const std::filesystem::path& path) {
  const std::scoped_lock lock(written_files_mutex);
  return std::ranges::any_of(written_files, [&](const std::filesystem::path* written) {
    std::error_code ignored;
    return std::filesystem::equivalent(*written, path, ignored);
  });
}

}  // namespace tensio
