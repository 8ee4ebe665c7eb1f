// Carries out the steps of a programme: what the drop should be at each moment, and when a step is
// over.
#pragma once

#include <complex>
#include <functional>

#include "control/servo.h"
#include "model/diagnostics.h"
#include "model/states.h"

namespace tensio {

// Thrown when the pump has to stop.
struct DoseFault {
  Diagnostic cause;
};

class StepRunner {
 public:
  StepRunner(Programme programme, Servo& servo, double most_rate_ul_per_s, NoticeSink notify)
      : programme_(std::move(programme)),
        servo_(servo),
        most_rate_ul_per_s_(most_rate_ul_per_s),
        notify_(std::move(notify)) {}

  // The rate for the next `tick_s`. But for growing, the reading has a volume. Throws DoseFault.
  double rate_for(const DropReading& reading, double tick_s);

  [[nodiscard]] bool is_done() const { return index_ == programme_.size(); }
  [[nodiscard]] bool needs_a_drop() const {
    return !is_done() && step().kind != DoseStep::Kind::kGrow;
  }
  [[nodiscard]] const DoseStep& step() const { return programme_[index_]; }
  [[nodiscard]] std::size_t index() const { return index_; }
  [[nodiscard]] DoseActivity activity(double time_s) const;

  // Of the held quantity; nothing while growing.
  [[nodiscard]] std::optional<double> target_at(double time_s) const;

  // At most, since equilibrium may come sooner. Growing is not counted.
  [[nodiscard]] double remaining_s(double time_s) const;

 private:
  void begin_step(const DropReading& reading, double start_s);
  void end_step();
  double grow(const DropReading& reading);
  double follow(const DropReading& reading, double tick_s);
  void learn_harmonics(double error, double time_s, double tick_s);
  bool is_in_equilibrium(const DropReading& reading);

  // The logarithm of the held quantity.
  [[nodiscard]] double reference_at(double time_s) const;

  Programme programme_;
  Servo& servo_;
  double most_rate_ul_per_s_;
  NoticeSink notify_;

  std::size_t index_ = 0;
  std::optional<double> start_s_;  // of the step, as the drop will show it
  std::optional<Held> held_;
  double level_ = 0;  // the reference at the step's start
  double amplitude_ = 0;
  std::array<std::complex<double>, 3> corrections_{};
  std::deque<std::array<double, 2>> tensions_;
  double first_area_mm2_ = 0;
  double on_target_motor_ul_ = 0;
};

}  // namespace tensio
