// Carries out the steps of a programme: what the drop should be at each moment, and when a step is
// over.
#pragma once

#include <complex>
#include <utility>

#include "control/programme_check.h"
#include "control/shedding.h"
#include "control/tempering.h"
#include "model/states.h"

namespace tensio {

// The position that the pump itself reports, at a time of the readings' clock.
struct PumpPosition {
  double time_s = 0;
  double travel_ul = 0;
  double coast_s = 0;   // the longest that a rate which is given now may last
  double doubt_ul = 0;  // by which the travel may be wrong
  double start_ul = 0;  // the plunger's place since the syringe was filled, when the travel was 0
  PumpAbilities abilities;
};

class StepRunner {
 public:
  // `heat` may be null if no step uses it.
  StepRunner(Programme programme, Servo& servo, Heat* heat, NoticeSink notify)
      : programme_(std::move(programme)), servo_(servo), heat_(heat), notify_(std::move(notify)) {}

  // The rate for the next tick. If the step needs a drop, the reading has a volume. Throws
  // DoseFault.
  double rate_for(const DropReading& reading, const PumpPosition& pump, const Drive& drive);

  // Throws DoseFault if the heat that the programme switched on has gone off.
  void check_heat() const;

  // Returns true once, after a step has grown a drop whose surface is new.
  bool take_new_surface() { return std::exchange(has_new_surface_, false); }

  [[nodiscard]] bool is_done() const { return index_ == programme_.size(); }
  [[nodiscard]] bool needs_a_drop() const { return !is_done() && step().needs_a_drop(); }
  [[nodiscard]] bool is_shedding() const {
    return !is_done() && step().kind == DoseStep::Kind::kShed;
  }
  [[nodiscard]] const Programme& programme() const { return programme_; }
  [[nodiscard]] const DoseStep& step() const { return programme_[index_]; }
  [[nodiscard]] std::size_t index() const { return index_; }
  [[nodiscard]] DoseActivity activity(double time_s) const;

  // The target of the held quantity, if there is one.
  [[nodiscard]] std::optional<double> target_at(double time_s) const;

  // The amplitude that the present step asks for and the one that it gets, as shares of the area,
  // if that is less.
  [[nodiscard]] std::optional<std::array<double, 2>> cut_amplitude() const;

  // The longest that the programme may still take, since a wait may end sooner. Shedding and
  // growing are not counted.
  [[nodiscard]] double remaining_s(double time_s) const;

 private:
  void begin_step(const DropReading& reading, double start_s);
  void look_ahead(const DropReading& reading);
  void tell_of(const Diagnostic& cut);
  void choose_amplitude(const DropReading& reading);
  void end_step();
  bool has_waited_enough(const DropReading& reading);
  double grow(const DropReading& reading);
  double follow(const DropReading& reading, double tick_s);
  void learn_harmonics(double error, double time_s, double tick_s);
  bool is_in_equilibrium(const DropReading& reading);

  // The logarithm of the held quantity.
  [[nodiscard]] double reference_at(double time_s) const;
  // The reference, corrected for the errors that repeat in every cycle.
  [[nodiscard]] double corrected_reference_at(double time_s) const;

  Programme programme_;
  Servo& servo_;
  Heat* heat_;
  NoticeSink notify_;
  Drive drive_;

  bool has_looked_ahead_ = false;  // with the present drop, or without one
  bool has_looked_at_the_drop_ = false;
  std::vector<Diagnostic> told_cuts_;

  std::size_t index_ = 0;
  std::optional<double> start_s_;  // of the step, as the drop will show it
  std::optional<Held> held_;
  double level_ = 0;  // the reference at the step's start
  double amplitude_ = 0;
  bool is_cut_ = false;
  std::array<std::complex<double>, 3> corrections_{};
  std::deque<std::array<double, 2>> tensions_;
  double first_area_mm2_ = 0;
  double on_target_motor_ul_ = 0;
  std::optional<Shedding> shedding_;
  std::optional<Tempering> tempering_;
  bool is_heating_ = false;
  bool rested_ = false;
  double old_volume_mm3_ = 0;  // with which growing began
  bool has_new_surface_ = false;
};

}  // namespace tensio
