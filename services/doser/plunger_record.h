// Where a syringe's plunger is, from one run to the next and through a crash. Before a move the
// record is given all the places at which a crash could leave the plunger, and at rest its one.
#pragma once

#include <filesystem>
#include <optional>

#include "common/descriptor.h"
#include "devices/pumps/pump.h"

namespace tensio {

// One thread at a time. Places count from where the syringe was last refilled.
class PlungerRecord {
 public:
  // A record that lasts only as long as this object.
  PlungerRecord() = default;

  // A new file starts at 0. The file holds millimetres, which stay true if the bore is corrected.
  PlungerRecord(std::filesystem::path path, double bore_mm2);

  // The plunger's range, or nothing if the file is damaged.
  [[nodiscard]] const std::optional<PlungerRange>& range() const { return range_; }

  void save(const std::optional<PlungerRange>& range);

  // Why the file could not be made or written, the first time that this is asked after it.
  std::optional<std::string> take_fault();

 private:
  void fail();

  std::filesystem::path path_;
  double bore_mm2_ = 1;
  Descriptor file_;
  std::optional<PlungerRange> range_ = PlungerRange();
  std::optional<std::string> fault_;
  bool has_failed_ = false;
};

// The file for the pump with this port and address, in the user's or the service's state folder.
std::filesystem::path plunger_file_for(const PumpSettings& pump);

}  // namespace tensio
