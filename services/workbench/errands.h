// The calibration or the rehearsal that is under way, or was the last. Any thread may call. Errors
// are UserError.
#pragma once

#include "workbench/bench.h"
#include "workbench/job.h"

namespace tensio {

class Errands {
 public:
  Errands(Bench& bench, const Shelf& shelf, std::filesystem::path data_folder,
          std::filesystem::path work_folder)
      : bench_(bench),
        shelf_(shelf),
        data_folder_(std::move(data_folder)),
        work_folder_(std::move(work_folder)) {}

  // Of a target, for the next calibration from a camera.
  void take_picture();
  void forget_pictures();

  // From the file that is open, from those pictures or, for a blank, from a run that it starts
  // itself, unless a stop has come since the steady time `asked_s`.
  void calibrate(const Json& request, double asked_s);
  void rehearse(const std::string& programme_text);
  void cancel();

  // True if that run was its blank, and not the user's.
  bool take_run(const RunOutcome& outcome);
  // A calibration that has just been made is put to use.
  void tend();

  [[nodiscard]] Json state() const;
  [[nodiscard]] Json rehearsal() const;

 private:
  void begin(const char* kind);
  void start_calibrating(const std::vector<std::string>& inputs);
  void use_calibration();
  [[nodiscard]] std::filesystem::path picture_path(int number) const;

  Bench& bench_;
  const Shelf& shelf_;
  std::filesystem::path data_folder_;
  std::filesystem::path work_folder_;

  mutable std::mutex mutex_;
  int pictures_ = 0;
  int serial_ = 0;
  std::string kind_;
  enum class Phase { kNone, kFilming, kWorking, kDone, kFailed } phase_ = Phase::kNone;
  std::string output_;
  std::string target_;
  std::string calibration_;  // its file's name
  std::vector<std::string> words_;
  std::optional<Job> job_;
};

}  // namespace tensio
