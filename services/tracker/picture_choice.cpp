#include "tracker/picture_choice.h"

#include <algorithm>
#include <bit>

#include "tracker/snapshots.h"

namespace tensio {
namespace {

constexpr std::size_t kMostStills = 12;
constexpr std::size_t kMostOfAFilm = 3;

}  // namespace

void PictureChoice::offer(const Frame& frame, const std::optional<DropFit>& drop,
                          const Measurement& result) {
  if (!frame.fault.empty()) return;
  bool is_news = offered_++ == 0 || (!drop && !failure_seen_);
  failure_seen_ |= !drop;
  for (int i = 0; i < static_cast<int>(Warning::kCount); ++i) {
    const auto warning = static_cast<Warning>(i);
    is_news |= result.warnings.has(warning) && !seen_.has(warning);
    seen_.add(warning, result.warnings.has(warning));
  }
  if (frame.time_s ? is_news && kept_.size() < kMostOfAFilm : kept_.size() < kMostStills) {
    kept_.push_back(snapshot_of(frame, drop, result));
  } else if (frame.time_s && std::has_single_bit(offered_)) {
    // Whenever the run ends, this is from its second half.
    later_ = snapshot_of(frame, drop, result);
  }
}

std::vector<SharedSnapshot> PictureChoice::chosen() const {
  std::vector<SharedSnapshot> all = kept_;
  if (later_) all.push_back(later_);
  std::ranges::stable_sort(all, {}, &Snapshot::index);
  return all;
}

}  // namespace tensio
