#include "support/scratch.h"

#include <fstream>
#include <sstream>

#include "capture/stills/still_file.h"

namespace tensio::test {

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "tensio-test-XXXXXX";
  path_ = mkdtemp(name.data());
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Scratch::write(const std::string& name, const std::string& bytes) const {
  std::filesystem::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

std::string Scratch::write(const std::string& name, const GreyImage& picture) const {
  std::filesystem::create_directories((path_ / name).parent_path());
  const ImageView view = picture.view();
  write_png(path_ / name, view.origin, view.bounds.width(), view.bounds.height(), 1);
  return path_ / name;
}

std::string read_file(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

}  // namespace tensio::test
