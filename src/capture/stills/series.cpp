#include "capture/stills/series.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "capture/stills/still_file.h"
#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kFewestInASeries = 3;
constexpr std::size_t kMostKinds = 16;   // more kinds of name are no series at all
constexpr std::size_t kMostDigits = 18;  // what 64 bits hold
constexpr std::size_t kStrayRarity = 4;  // a lone name is a stray beside a series this long

struct Name {
  std::string kind;  // with # for each number
  std::vector<std::uint64_t> numbers;
};

Name parse_name(const fs::path& path) {
  Name name{path.parent_path().string() + '/'};
  std::size_t digits = 0;
  for (const char letter : path.filename().string()) {
    digits = letter >= '0' && letter <= '9' ? digits + 1 : 0;
    if (digits <= 1) name.kind += digits == 0 ? letter : '#';
    if (digits == 1) name.numbers.push_back(0);
    if (digits > 0 && digits <= kMostDigits)
      name.numbers.back() = 10 * name.numbers.back() + (letter - '0');
  }
  return name;
}

std::int64_t pixels_in(const fs::path& path) {
  try {
    const std::optional<Still> page = open_still_file(path)->next_page();
    const Region bounds = page ? page->pixels.view().bounds : Region{};
    return std::int64_t{bounds.width()} * bounds.height();
  } catch (const UserError&) {
    return 0;  // it is reported when its turn comes
  }
}

// Thumbnails are named otherwise and smaller. A background or a scale is named otherwise and alone.
std::vector<fs::path> without_strays(const std::vector<fs::path>& paths, const NoticeSink& notify) {
  std::map<std::string, std::vector<const fs::path*>> kinds;
  for (const fs::path& path : paths) kinds[parse_name(path).kind].push_back(&path);
  if (kinds.size() == 1 || kinds.size() > kMostKinds) return paths;
  std::map<std::string, std::int64_t> pixels;
  std::int64_t frame_pixels = 0;
  std::size_t longest = 0;
  for (const auto& [kind, members] : kinds) {
    pixels[kind] = pixels_in(*members.front());
    if (members.size() >= kFewestInASeries) frame_pixels = std::max(frame_pixels, pixels[kind]);
    longest = std::max(longest, members.size());
  }
  std::erase_if(kinds, [&](const auto& entry) {
    const auto& [kind, members] = entry;
    const bool stray = (pixels[kind] > 0 && pixels[kind] < frame_pixels) ||
                       (members.size() == 1 && longest >= kStrayRarity);
    if (stray)
      notify({Notice::kNotAFrame, valid_utf8(members.front()->string()),
              std::uint64_t{members.size()}});
    return stray;
  });
  std::vector<fs::path> kept;
  std::ranges::copy_if(paths, std::back_inserter(kept),
                       [&](const fs::path& path) { return kinds.contains(parse_name(path).kind); });
  return kept;
}

// Whether the numbers are times of day, in which nothing is missing between 115959 and 120000.
bool reads_as_a_clock(const std::vector<std::uint64_t>& numbers) {
  return std::ranges::all_of(
             numbers, [](std::uint64_t number) { return number >= 10'000 && number % 100 < 60; }) &&
         numbers.front() / 100 != numbers.back() / 100;
}

// A counter rises, mostly by one step, and otherwise by whole multiples of it.
bool count_gaps(const std::vector<std::uint64_t>& numbers, std::vector<SeriesFile>& files) {
  if (std::ranges::adjacent_find(numbers, std::greater_equal{}) != numbers.end() ||
      reads_as_a_clock(numbers))
    return false;
  std::vector<std::uint64_t> steps(numbers.size());
  std::adjacent_difference(numbers.begin(), numbers.end(), steps.begin());
  steps.front() = 0;
  const std::uint64_t step = std::accumulate(steps.begin(), steps.end(), std::uint64_t{0},
                                             std::gcd<std::uint64_t, std::uint64_t>);
  if (2 * std::ranges::count(steps, step) < std::ssize(steps) - 1) return false;
  for (std::size_t i = 1; i < files.size(); ++i) files[i].missing_before = steps[i] / step - 1;
  return true;
}

}  // namespace

std::vector<SeriesFile> series_of(const std::vector<fs::path>& paths, const NoticeSink& notify) {
  std::vector<SeriesFile> files;
  std::vector<Name> names;
  for (const fs::path& path : without_strays(paths, notify)) {
    files.push_back({path});
    names.push_back(parse_name(path));
  }
  if (files.size() < kFewestInASeries ||
      std::ranges::any_of(names, [&](const Name& name) { return name.kind != names.front().kind; }))
    return files;
  for (std::size_t place = 0; place < names.front().numbers.size(); ++place) {
    std::vector<std::uint64_t> numbers(names.size());
    std::ranges::transform(names, numbers.begin(),
                           [&](const Name& name) { return name.numbers[place]; });
    if (count_gaps(numbers, files)) break;
  }
  for (const SeriesFile& file : files) {
    if (file.missing_before > 0)
      notify({Notice::kPicturesMissing, file.missing_before, valid_utf8(file.path.string())});
  }
  return files;
}

}  // namespace tensio
