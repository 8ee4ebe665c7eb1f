#include "doser/plunger_record.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cstring>
#include <map>

#include <fmt/format.h>
#include <glib.h>

#include "common/errors.h"
#include "settings/settings_file.h"

namespace tensio {
namespace {

constexpr int kPlungerVersion = 1;

// Each record overwrites the last in one write of this size. So it needs neither room on the disk
// nor a new descriptor, and no crash leaves half of it.
constexpr std::size_t kRecordBytes = 256;

std::optional<PlungerRange> read_range(const std::filesystem::path& path, double bore_mm2) {
  std::map<std::string, double> millimetres;
  try {
    for (const Setting& setting : read_settings_file(path, kPlungerVersion))
      millimetres[setting.name] = parse_number(setting.value, -1e6, 1e6);
  } catch (const UserError&) {
    return std::nullopt;
  }
  if (!millimetres.contains("least-mm") || !millimetres.contains("most-mm")) return std::nullopt;
  PlungerRange range(bore_mm2 * millimetres["least-mm"]);
  range.include(bore_mm2 * millimetres["most-mm"]);
  return range;
}

}  // namespace

PlungerRecord::PlungerRecord(std::filesystem::path path, double bore_mm2)
    : path_(std::move(path)), bore_mm2_(bore_mm2) {
  std::error_code ignored;
  std::filesystem::create_directories(path_.parent_path(), ignored);
  if (std::filesystem::exists(path_, ignored)) range_ = read_range(path_, bore_mm2);
  file_ = Descriptor(open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  if (!file_) fail();
  save(range_);
}

void PlungerRecord::save(const std::optional<PlungerRange>& range) {
  range_ = range;
  if (!file_) return;
  std::string text =
      fmt::format("# Where a syringe's plunger may be, from where it was refilled.\nversion = {}\n",
                  kPlungerVersion);
  if (range)
    text += fmt::format("least_mm = {:.7f}\nmost_mm = {:.7f}\n", range->least_ul / bore_mm2_,
                        range->most_ul / bore_mm2_);
  text.resize(kRecordBytes - 1, ' ');
  text += '\n';
  if (pwrite(file_.get(), text.data(), text.size(), 0) == std::ssize(text)) return;
  fail();
  // An old place would be believed, and an empty file is not.
  if (ftruncate(file_.get(), 0) != 0) unlink(path_.c_str());
}

void PlungerRecord::fail() {
  if (!std::exchange(has_failed_, true))
    fault_ = fmt::format("{}: {}", path_.string(), std::strerror(errno));
}

std::optional<std::string> PlungerRecord::take_fault() {
  return std::exchange(fault_, std::nullopt);
}

std::filesystem::path plunger_file_for(const PumpSettings& pump) {
  std::string name = std::filesystem::absolute(pump.device).lexically_normal();
  // A pseudo-terminal's number is given to the next one, which is another device.
  if (struct stat node{}; name.starts_with("/dev/pts/") && stat(name.c_str(), &node) == 0)
    name += fmt::format("-{}.{}", node.st_ctim.tv_sec, node.st_ctim.tv_nsec);
  name += fmt::format("-{}{}", pump.address, pump.axis);
  std::ranges::replace(name, '/', '_');
  constexpr std::size_t kLongestNameBytes = 200;
  name.erase(0, name.size() - std::min(name.size(), kLongestNameBytes));
  // systemd names the first, for a service.
  const char* given = g_getenv("STATE_DIRECTORY");
  const std::filesystem::path folder =
      given != nullptr ? std::filesystem::path(given)
                       : std::filesystem::path(g_get_user_state_dir()) / "tensio";
  return folder / fmt::format("plunger{}.toml", name);
}

}  // namespace tensio
