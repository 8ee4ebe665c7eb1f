// Every reason, warning and notice that tensio gives. The stages pass these as values, and
// diagnostics.cpp has the one table of their words. docs/diagnostics.md lists them for users.
//
//   warnings.emplace_back(ResultWarning::kPoorDrive, 100 * area_thd);
//   message.add_warnings(warnings.back().text());
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace tensio {

// The reasons why a frame gives nothing.
enum class Failure {
  kNone,
  kRegionOutside,
  kCalibrationMismatch,
  kBlank,
  kNoDrop,
  kEdgeUnclear,
  kLopsided,
  kNotADropShape,
  kBaselineMissesDrop,
  kTooNoisy,
  kContourLoose,
  kUnreadable,
  kFrontLit,
  kOtherGeometry,
  kCount,
};

// A doubt about one frame's numbers.
enum class Warning {
  kNoScale,
  kNoDensity,
  kNoNeedle,
  kTaperedNeedle,
  kHolderOutOfView,
  kHolderUnclear,
  kNeedleInDrop,
  kHolderMoved,
  kScaleChanged,
  kOutsideCalibration,
  kShapeUndetermined,
  kWrongGeometry,
  kTooRound,
  kNotLaplacian,
  kFarFromLaplacian,
  kAsymmetric,
  kOutlineDisturbed,
  kSaturated,
  kPoorFocus,
  kTooFewPixels,
  kNoPlane,
  kTensionVaries,
  kMethodsDisagree,
  kNoTemperature,
  kImplausible,
  kImplausibleDensity,
  kCount,
};

// A doubt about what many frames give together: a modulus, a step, a model, a trend or a curve.
enum class ResultWarning {
  kUnderTheNoise,
  kNegativePhase,
  kNegativeStorage,
  kFewCycles,
  kFewFramesACycle,
  kPoorDrive,
  kResidualsFollowTheCycle,
  kNonLinear,
  kAgeing,
  kUnsteady,
  kViscousDrag,
  kInertia,
  kUnderTheUncertainty,
  kCompressed,
  kOutsideTheBlank,
  kPoorFit,
  kOutsideTheSweep,
  kNotConverged,
  kNoRelaxation,
  kNotOneExponential,
  kShortHold,
  kSlowStep,
  kCurved,
  kNoClearTrend,
  kMassUnknown,
  kTwoTemperatures,
  kPhaseAgeing,
  kRamp,
  kCurvedDrift,
  kHugeStrain,
  kDriftTakenOff,
  kDriftUnknown,
  kRelaxesTooFar,
  kRunTooShort,
  kNoLimit,
  kAreaNotHeld,
  kAgeUnknown,
  kNoDiffusion,
  kNotDiffusion,
  kNoCmc,
  kDip,
  kNotDetermined,
  kPoorIsotherm,
  kSkin,
  kNoRest,
  kStressedReference,
  kNotSeparated,
  kNoShear,
  kPoorSkinFit,
  kWrinkles,
  kNoSkinFits,
  kAmplitudeCut,
  kCount,
};

// Something that happened to the service.
enum class Notice {
  kCameraLost,
  kCameraBack,
  kCameraRate,
  kCameraNotFixed,
  kSmallSocketBuffer,
  kNoFrameYet,
  kRecordingHeldUp,
  kRecordingAgain,
  kRecordingGap,
  kReplayedGap,
  kFramesNotRecorded,
  kFramesMissing,
  kRheometerBehind,
  kRheometerFailed,
  kAmplitudeCut,
  kNoEquilibrium,
  kProgrammeDone,
  kPumpStopped,
  kNearTheVolumeLimit,
  kProgrammeStopped,
  kHeatOff,
  kHeaterLearnt,
  kPicture,
  kPictureNotSaved,
  kWrongFrameRate,
  kLeftOut,
  kPassedOver,
  kNotAFrame,
  kPicturesMissing,
  kHole,
  kOutputLost,
  kOverlayNotSaved,
  kOlderSettings,
  kCutShort,
  kStopNotConfirmed,
  kStopConfirmed,
  kDeviceLost,
  kDeviceBack,
  kSyringeRefilled,
  kPlungerNotKept,
  kRestartSwitchedOff,
  kMotorNotHeld,
  kNoWatchdog,
  kModeUnknown,
  kCount,
};

// Why the pump or a programme was stopped, or the heat switched off.
enum class StopCause {
  kDropWouldFall,
  kStepWouldShedTheDrop,
  kVolumeLimit,
  kDropUnseen,
  kVolumeJumped,
  kStaleSamples,
  kDropDoesNotFollow,
  kNoDropGrew,
  kNoDropCame,
  kTensionOutOfReach,
  kPumpFault,
  kTooFast,
  kNoTension,
  kNotLive,
  kNoGuard,
  kTooFewFell,
  kCannotShed,
  kNotSteady,
  kHeatWentOff,
  kSensorOpen,
  kTooHot,
  kNoEffect,
  kThermostatFault,
  kStillUnderRange,
  kOnlyInfuses,
  kPlungerUnknown,
  kOutOfReach,
  kInternalFault,
  kCount,
};

// A term of a modulus's uncertainty.
enum class ErrorSource {
  kNoise,
  kAspect,
  kReadout,
  kDistortion,
  kEdge,
  kScale,
  kHolder,
  kMisfit,
  kCompression,
  kInertia,
  kDrag,
  kBlank,
  kInstrument,
  kCount,
};

using DiagnosticId = std::variant<Failure, Warning, ResultWarning, Notice, StopCause, ErrorSource>;

struct DiagnosticWords {
  DiagnosticId id;
  std::string_view name;    // programs match it, so a released one never changes
  std::string_view cause;   // its {} take a Diagnostic's details, in order
  std::string_view remedy;  // empty where there is nothing to do, or the cause says it
};

std::span<const DiagnosticWords> diagnostics_table();
std::string_view short_name(DiagnosticId id);
// The short name of a diagnostic as messages and run files have it: "short name: cause; remedy".
inline std::string_view short_name(std::string_view message) {
  return message.substr(0, message.find(':'));
}

// One occurrence of a diagnostic, with the figures and names that its cause quotes.
struct Diagnostic {
  using Detail = std::variant<double, std::uint64_t, std::string>;

  template <typename Id, typename... Details>
  requires std::is_enum_v<Id> Diagnostic(Id which, const Details&... quoted)
      : id(which), details{Detail(quoted)...} {}

  [[nodiscard]] bool is(DiagnosticId other) const { return id == other; }

  // "Short name: cause; remedy".
  [[nodiscard]] std::string text() const;

  DiagnosticId id;
  std::vector<Detail> details;
};

// A diagnostic's text, without allocating, for those that may come with every frame. Empty for
// kNone.
std::string_view describe(Failure failure);
std::string_view describe(Warning warning);

// The warning that a text from the wire names, or nothing if this version does not know it.
std::optional<Warning> warning_in(std::string_view text);

using NoticeSink = std::function<void(const Diagnostic&)>;
void log_notice(const Diagnostic& notice);

}  // namespace tensio
