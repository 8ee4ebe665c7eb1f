#pragma once

#include <filesystem>
#include <string>

#include "model/image.h"

namespace tensio::test {

// A folder that lasts for one test.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::string operator/(const std::string& name) const { return path_ / name; }

  // These give the file's path.
  std::string write(const std::string& name, const std::string& bytes) const;
  std::string write(const std::string& name, const GreyImage& picture) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::string& path);

}  // namespace tensio::test
