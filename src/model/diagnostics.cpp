#include "model/diagnostics.h"

#include <algorithm>
#include <array>

#include <fmt/args.h>
#include <fmt/format.h>

#include "common/log.h"

namespace tensio {
namespace {

constexpr auto kDiagnostics = std::to_array<DiagnosticWords>({
    {Failure::kRegionOutside, "region outside",
     "--roi leaves under 16 x 16 pixels of this picture"},
    {Failure::kCalibrationMismatch, "wrong calibration",
     "it was made for pictures of another size"},
    {Failure::kBlank, "blank picture", "it shows no edge at all",
     "check the lamp, the lens cap and the exposure"},
    {Failure::kNoDrop, "no drop", "no edge in the picture has a drop's shape",
     "bring the drop into view and focus, or mark it with --roi"},
    {Failure::kEdgeUnclear, "edge unclear",
     "a drop was seen, but its edge is too faint, noisy or broken to measure",
     "light it evenly from behind, and focus"},
    {Failure::kLopsided, "lopsided", "the two sides of the outline do not make one drop",
     "something touches, hides or pulls the other"},
    {Failure::kNotADropShape, "not a drop",
     "the outline found is that of a bare needle or some other solid",
     "form a drop, or say what it is with --geometry"},
    {Failure::kBaselineMissesDrop, "baseline misses the drop",
     "--baseline has to cross the outline on both sides of the apex"},
    {Failure::kTooNoisy, "too noisy", "noise hides the edge of single rows of pixels",
     "try --method energy, or use more light"},
    {Failure::kContourLoose, "contour loose",
     "a drop was sighted, but no one profile lies on its edge",
     "look for glare, dirt or a lopsided outline, or try another method"},
    {Failure::kUnreadable, "unreadable", "{}"},
    {Failure::kFrontLit, "front-lit",
     "the drop is no silhouette, and its outline or its foot cannot be told from what shows in and "
     "behind it",
     "light it from behind"},
    {Failure::kOtherGeometry, "other geometry",
     "what is in view does not hang or rest as this film's drop did",
     "if the experiment has changed, measure that part by itself or give --geometry"},

    {Warning::kNoScale, "no scale",
     "tension, area and volume need --needle-mm, --px-per-mm or --calibration"},
    {Warning::kNoDensity, "no density", "tension needs --delta-rho"},
    {Warning::kNoNeedle, "no needle",
     "no two straight, parallel sides were found to take the scale from",
     "bring more of the needle into view, or give --px-per-mm"},
    {Warning::kTaperedNeedle, "tapered needle",
     "its sides are not parallel, so the scale is doubtful",
     "dry its outside, or give --px-per-mm"},
    {Warning::kHolderOutOfView, "holder out of view",
     "the outline runs off the picture, so area and volume are unknown",
     "bring the needle's tip or the baseline into view"},
    {Warning::kHolderUnclear, "holder unclear",
     "area, volume and angle end at a holder that is not seen sharply, or that a reflection may "
     "hide",
     "check it with --overlay, and give --baseline if it is wrong"},
    {Warning::kNeedleInDrop, "apex hidden",
     "a needle in the drop may pull on it, which biases tension, and area and volume are those of "
     "the fit without it",
     "take it out to measure those"},
    {Warning::kHolderMoved, "holder moved",
     "it has jumped, and area and volume are measured to its new place"},
    {Warning::kScaleChanged, "scale changed",
     "the needle's width in pixels jumped, and is averaged anew from this frame on"},
    {Warning::kOutsideCalibration, "outside calibration",
     "the drop reaches beyond the part of the picture that was calibrated",
     "calibrate where it is"},
    {Warning::kShapeUndetermined, "shape undetermined",
     "gravity deforms this outline too little to give a tension", "use a larger drop"},
    {Warning::kWrongGeometry, "wrong geometry",
     "gravity deforms this outline the opposite way to what --geometry says, so no tension is "
     "given"},
    {Warning::kTooRound, "too round",
     "at so low a Worthington or Neumann number, a slight distortion of the picture moves tension "
     "by several percent",
     "use a larger drop, or calibrate the camera"},
    {Warning::kNotLaplacian, "not Young-Laplace",
     "the outline departs smoothly from the fit, and the uncertainty allows for it",
     "look for a skin or motion, or calibrate the camera's distortion"},
    {Warning::kFarFromLaplacian, "far from Young-Laplace",
     "the outline is not that of a free liquid at rest, so no tension is given",
     "look for a skin, motion, distortion or a needle that pulls on it"},
    {Warning::kAsymmetric, "asymmetric", "the two sides differ",
     "check for draughts, a leaning or dirty holder, and uneven light"},
    {Warning::kOutlineDisturbed, "outline disturbed", "over a fifth of it was left out of the fit",
     "look for dirt, bubbles or glare with --overlay"},
    {Warning::kSaturated, "saturated",
     "the bright side of the edge is clipped, which moves the edge enough to matter",
     "shorten the exposure or dim the lamp"},
    {Warning::kPoorFocus, "poor focus", "the edge is wide for a drop of this size",
     "focus on the outline"},
    {Warning::kTooFewPixels, "too few pixels", "the drop is under 100 pixels wide", "zoom in"},
    {Warning::kNoPlane, "no plane",
     "this method needs the apex and the equator in view, and a hanging drop at least as long as "
     "it is wide",
     "use another"},
    {Warning::kTensionVaries, "tension varies",
     "curvature is not linear in height, so tension is not the same all along the interface, or "
     "the picture is distorted",
     "--report plots where"},
    {Warning::kMethodsDisagree, "methods disagree",
     "by more than their random errors, so the outline is disturbed, distorted or not that of one "
     "tension",
     "trust none to better than their spread"},
    {Warning::kNoTemperature, "no temperature",
     "the table does not cover this frame, or the last reading is too old"},
    {Warning::kImplausible, "implausible",
     "no liquid this dense has such a tension, so the scale is likely wrong",
     "--needle-mm is the outer diameter in mm and not the gauge (18G is 1.27 mm), and --px-per-mm "
     "is pixels a millimetre"},
    {Warning::kImplausibleDensity, "implausible",
     "so small a density difference is likely in g/cm³",
     "--delta-rho is in kg/m³, which is 997 for water in air"},

    {ResultWarning::kUnderTheNoise, "response under the noise",
     "the modulus cannot be told from zero and has no phase",
     "use more cycles or a larger amplitude"},
    {ResultWarning::kNegativePhase, "negative phase",
     "tension lags area, which no film at rest does",
     "suspect distortion, inertia or a delay between the two series"},
    {ResultWarning::kNegativeStorage, "negative storage",
     "tension falls as area grows, which no film at rest does",
     "suspect distortion, inertia or a column of surface pressure"},
    {ResultWarning::kFewCycles, "few cycles",
     "under three, so drift and start-up are hard to tell from response"},
    {ResultWarning::kFewFramesACycle, "few frames a cycle",
     "under eight, so harmonics may fold onto the result", "film faster"},
    {ResultWarning::kAmplitudeCut, "amplitude cut",
     "the pump's rate allowed {:.2g} %, and the programme asked for {:.3g}",
     "raise --max-rate-ul-s, or use a lower frequency or a smaller drop"},
    {ResultWarning::kPoorDrive, "poor drive",
     "the area's own distortion is {:.0f} %, which puts harmonics in the tension of a linear film "
     "too"},
    {ResultWarning::kResidualsFollowTheCycle, "residuals follow the cycle",
     "the drop departs from Young-Laplace as it swings, so part of the modulus may be a skin, flow "
     "or distortion"},
    {ResultWarning::kNonLinear, "non-linear",
     "tension has harmonics that the area does not explain, so the modulus depends on amplitude"},
    {ResultWarning::kAgeing, "ageing",
     "the modulus changes by {:+.0f} % during the burst, and this is its mean",
     "see --topics cycle"},
    {ResultWarning::kUnsteady, "unsteady",
     "the modulus varies by {:.0f} % from cycle to cycle, and this is its mean",
     "see --topics cycle"},
    {ResultWarning::kViscousDrag, "viscous drag",
     "the capillary number is {:.2g}, over {:g}, so flow in the liquid imitates a loss modulus",
     "lower the frequency or the amplitude"},
    {ResultWarning::kInertia, "inertia",
     "at this frequency the drop's acceleration may pass for about {:.2g} mN/m of modulus",
     "lower the frequency, or measure the clean liquid to compare"},
    {ResultWarning::kUnderTheUncertainty, "response under the uncertainty",
     "the modulus is under two of its uncertainties, so the instrument alone may have made it",
     "shrink the largest term of its budget"},
    {ResultWarning::kCompressed, "compressed",
     "the video stores differences between frames, which makes the shape lag and may add about "
     "{:.2g} mN/m to the modulus",
     "record raw, FFV1 or MJPEG"},
    {ResultWarning::kOutsideTheBlank, "outside the blank",
     "the calibration has inertia and drag from {:.3g} to {:.3g} Hz only, so they are not taken "
     "off here",
     "make a blank that covers this frequency"},
    {ResultWarning::kPoorFit, "poor fit",
     "the model misses by {:.0f} %, so its parameters do not describe this film"},
    {ResultWarning::kOutsideTheSweep, "outside the sweep",
     "the relaxation lies at {:.2g} Hz, far from what was measured"},
    {ResultWarning::kNotConverged, "not converged",
     "the fit was still moving when it ran out of steps, so the sweep does not fix this model's "
     "parameters",
     "widen the range of frequencies"},
    {ResultWarning::kNoRelaxation, "no relaxation",
     "within the hold and the noise, tension does not settle along an exponential"},
    {ResultWarning::kNotOneExponential, "not one exponential",
     "the residuals exceed the noise, so the time is only a rough mean; diffusion and ageing both "
     "do this"},
    {ResultWarning::kShortHold, "short hold",
     "under three relaxation times, so drift may pass for relaxation"},
    {ResultWarning::kSlowStep, "slow step",
     "the film relaxed during it, so the initial modulus is too low"},
    {ResultWarning::kCurved, "curved",
     "{} is not linear in temperature, so its slope is only a mean"},
    {ResultWarning::kNoClearTrend, "no clear trend",
     "{} scatters more than it changes with temperature"},
    {ResultWarning::kMassUnknown, "mass unknown",
     "the expansion holds only if the drop neither gained nor lost matter"},
    {ResultWarning::kTwoTemperatures, "two temperatures", "the slopes have no error"},
    {ResultWarning::kPhaseAgeing, "ageing",
     "the phase changes by {:+.0f}° during the burst, and this is its mean", "see --topics cycle"},
    {ResultWarning::kRamp, "ramp",
     "the {} goes from {:.3g} to {:.3g} {} during the burst, and this is its mean",
     "see --topics cycle"},
    {ResultWarning::kCurvedDrift, "curved drift",
     "tension drifts along a curve that so few cycles cannot tell from the response, so modulus "
     "and harmonics may be wrong",
     "use more cycles, or let the film age first"},
    {ResultWarning::kHugeStrain, "huge strain", "the area swings by {:.0f} % of its mean",
     "check that the column is the whole area, and not its change"},
    {ResultWarning::kDriftTakenOff, "drift taken off",
     "tension was drifting before the step, and {:+.2g} mN/m of its change in the hold is put down "
     "to that"},
    {ResultWarning::kDriftUnknown, "drift unknown",
     "the hold before the step is too short to tell a drift from this relaxation",
     "hold as long before the step as after it"},
    {ResultWarning::kRelaxesTooFar, "relaxes too far",
     "tension goes past where it was before the step, which no relaxation does, so no time is "
     "given",
     "suspect adsorption or a leak, and hold longer before the step"},
    {ResultWarning::kRunTooShort, "run too short",
     "the equilibrium lies {:.2g} mN/m beyond the last reading, and rests on a law that these data "
     "cannot check",
     "measure for longer"},
    {ResultWarning::kNoLimit, "run too short",
     "tension does not level off yet, so no equilibrium is given",
     "measure for longer, and check for evaporation"},
    {ResultWarning::kAreaNotHeld, "area not held",
     "it changes by {:+.0f} %, which compresses or dilutes the film as it adsorbs",
     "hold it with a pump, or keep the drop from evaporating"},
    {ResultWarning::kAgeUnknown, "age unknown",
     "times count from the first frame, and the surface may be older",
     "use a fresh_drop step, or give 'tensio kinetics' --age-s"},
    {ResultWarning::kNoDiffusion, "no diffusion coefficient", "{}"},
    {ResultWarning::kNotDiffusion, "not diffusion",
     "the curve's shape or pace is not that of diffusion alone, so the coefficient is only an "
     "apparent one",
     "suspect a barrier, convection, an impurity or the concentration"},
    {ResultWarning::kNoCmc, "no cmc", "tension does not level off over two or more concentrations",
     "measure higher ones"},
    {ResultWarning::kDip, "dip",
     "tension rises again by {:.2g} mN/m after its least at {:.3g} mmol/L, as an impurity makes it "
     "do, so the CMC and the adsorption are doubtful",
     "purify the surfactant"},
    {ResultWarning::kNotDetermined, "not determined",
     "these data leave {} open by more than a factor of two",
     "measure more concentrations under the CMC, down to the solvent"},
    {ResultWarning::kPoorIsotherm, "poor fit", "the curve misses the points by {:.2g} mN/m (rms)",
     "check that each had reached equilibrium"},
    {ResultWarning::kSkin, "skin",
     "the misfit follows the strain as under a solid skin, which makes this tension and modulus "
     "false",
     "--skin hencky measures both moduli of the skin"},
    {ResultWarning::kNoRest, "no rest",
     "the drop was not seen at rest before it was deformed, so the skin's reference may be "
     "stressed",
     "let it rest for a few seconds first, or give --skin-reference-s"},
    {ResultWarning::kStressedReference, "stressed reference",
     "its outline misfits as this skin's would at a strain of {:.0f} %, or as a picture that is "
     "stretched by {:.2f} %",
     "take the reference before any deformation, and calibrate the camera"},
    {ResultWarning::kNotSeparated, "not separated",
     "these outlines do not tell the dilational modulus from the shear modulus",
     "use a larger drop, a larger strain or a calibrated camera"},
    {ResultWarning::kNoShear, "no shear",
     "the shear modulus cannot be told from zero, so the film may be fluid"},
    {ResultWarning::kPoorSkinFit, "poor fit",
     "the skin's shapes miss the outlines by {:.2g} px (rms)",
     "try the other law, or a smaller strain"},
    {ResultWarning::kWrinkles, "wrinkles",
     "the hoop stress falls to zero on part of the drop, where the model is rough",
     "compress it less"},
    {ResultWarning::kNoSkinFits, "no skin fits",
     "no elastic skin on this reference gives these outlines",
     "the film may be clean, or the drop was still being grown at the reference; give "
     "--skin-reference-s"},

    {Notice::kCameraLost, "camera lost", "{}; trying to reopen it"},
    {Notice::kCameraBack, "camera back", "about {} frames were lost"},
    {Notice::kCameraRate, "camera rate",
     "it gives {:.3g} frames a second, not {:g}; the exposure may be too long or the link too "
     "slow. The frames' times are their own"},
    {Notice::kCameraNotFixed, "camera not fixed",
     "it would not switch off its {}, which can move the edge in step with the drop",
     "switch that off with the maker's own tool, or use another camera"},
    {Notice::kSmallSocketBuffer, "small socket buffer",
     "the kernel allows {} bytes, which is less than one frame, so packets may be lost",
     "run 'sysctl -w net.core.rmem_max=33554432' as root"},
    {Notice::kNoFrameYet, "no frame yet", "the source has given none so far; still waiting"},
    {Notice::kRecordingHeldUp, "recording held up",
     "{}; measuring goes on, and the record catches up once it can be written"},
    {Notice::kRecordingAgain, "recording again", "the file can be written"},
    {Notice::kRecordingGap, "recording has a gap", "{}"},
    {Notice::kReplayedGap, "the record has a gap", "{}"},
    {Notice::kFramesNotRecorded, "frames not recorded",
     "from frame {}, the disk is too full or too slow for all of them"},
    {Notice::kFramesMissing, "frames not recorded",
     "from frame {} on, the numbers may differ slightly from the live ones"},
    {Notice::kRheometerBehind, "rheometer behind",
     "from frame {}, samples come faster than moduli can be fitted, and some are left out of those",
     "run 'tensio modulus' on the record afterwards"},
    {Notice::kRheometerFailed, "rheometer failed", "{}, so the burst under way is lost",
     "run 'tensio modulus' on the record afterwards"},
    {Notice::kAmplitudeCut, "amplitude cut",
     "at {:.3g} Hz the pump's rate allows a {} of {:.2g} %, not {:.3g}"},
    {Notice::kNoEquilibrium, "no equilibrium",
     "tension still drifts after {:g} s, and the programme goes on"},
    {Notice::kProgrammeDone, "programme done", "all its steps are over"},
    {Notice::kPumpStopped, "pump stopped", "{}"},
    {Notice::kNearTheVolumeLimit, "near the volume limit",
     "with {:.3g} µL left the pump is slowed, so that even a crash cannot take it past",
     "raise --max-volume-ul if the syringe allows"},
    {Notice::kProgrammeStopped, "programme stopped", "{}"},
    {Notice::kHeatOff, "heat off", "{}"},
    {Notice::kHeaterLearnt, "heater learnt",
     "--heater-pid {:.3g},{:.3g},{:.3g} starts with these gains"},
    {Notice::kPicture, "picture", "at {:.2f} °C, {}"},
    {Notice::kPictureNotSaved, "picture not saved", "{}"},
    {Notice::kWrongFrameRate, "wrong frame rate",
     "frames come at {:.3g} a second and --fps says {:g}, so their times, and every frequency, are "
     "wrong",
     "correct --fps, or leave it out"},
    {Notice::kLeftOut, "left out",
     "from {:.6g} to {:.6g} s the area moves by {:.2g} %, but in no regular oscillation, step or "
     "ramp"},
    {Notice::kPassedOver, "passed over",
     "of a folder only still pictures are read, and not {} ({} such in all)",
     "give videos and GIFs by name, and export other pictures as PNG"},
    {Notice::kNotAFrame, "not a frame",
     "{} ({} such in all) is named unlike the film's pictures, and is smaller or alone, so it is "
     "left out"},
    {Notice::kPicturesMissing, "pictures missing",
     "by their numbers, {} before {}; the later ones keep their times"},
    {Notice::kHole, "hole in the stream", "no frame came for {:.3g} s before {:.6g} s",
     "check the cable or network, and the computer's load"},
    {Notice::kOutputLost, "output lost",
     "{}; printing stops, and measuring, publishing and recording go on"},
    {Notice::kOverlayNotSaved, "overlay not saved",
     "{}; measuring goes on, and further failures are not listed"},
    {Notice::kOlderSettings, "older settings",
     "what came before frame {} was measured with settings that have changed since ({})",
     "if those were wrong, so are its results; measure the recorded frames again, or repeat it"},
    {Notice::kCutShort, "cut short", "the programme was stopped {}"},
    {Notice::kStopNotConfirmed, "stop not confirmed", "{} ({})",
     "tensio keeps trying while it runs, but switch the device off by hand"},
    {Notice::kStopConfirmed, "stop confirmed", "{}"},
    {Notice::kDeviceLost, "device lost", "{}"},
    {Notice::kDeviceBack, "device back", "the {} is in order again"},
    {Notice::kSyringeRefilled, "syringe refilled", "the plunger's travel counts from here"},
    {Notice::kPlungerNotKept, "plunger not kept",
     "its place cannot be saved ({}), so the next start will not know it"},
    {Notice::kRestartSwitchedOff, "restart switched off",
     "{} was set to start by itself after a power cut, with no watchdog, and tensio has set PF "
     "to 0"},
    {Notice::kMotorNotHeld, "motor not held",
     "{} lets its motor go {:g} ms after each move, which can lose microsteps unseen",
     "set $1=255"},
    {Notice::kNoWatchdog, "no watchdog", "{} would keep its set point after a crash"},
    {Notice::kModeUnknown, "mode unknown",
     "{} does not say whether it is in manual mode, where it would heat on after a stop",
     "check that at its panel, or give its register in --modbus-registers"},

    {StopCause::kDropWouldFall, "drop would fall",
     "with what is on its way it has {:.3g} mm³, and at this tension the needle holds {:.3g}"},
    {StopCause::kStepWouldShedTheDrop, "drop would fall",
     "{} takes it past the {:.3g} mm³ that the needle holds"},
    {StopCause::kVolumeLimit, "volume limit",
     "the plunger has gone the {:g} µL that --max-volume-ul allows",
     "refill the syringe, and tell tensio that you have"},
    {StopCause::kDropUnseen, "drop lost", "its volume can no longer be measured"},
    {StopCause::kVolumeJumped, "drop lost",
     "its volume jumped, as when it falls or the scale is changed"},
    {StopCause::kStaleSamples, "stale samples",
     "the camera has stalled, or measuring has fallen behind"},
    {StopCause::kDropDoesNotFollow, "drop does not follow",
     "the pump runs and its target gets no nearer", "look for air, a leak or a closed valve"},
    {StopCause::kNoDropGrew, "no drop", "none was measured after {:.3g} µL",
     "check the picture and the tubing"},
    {StopCause::kNoDropCame, "no drop", "{}"},
    {StopCause::kTensionOutOfReach, "tension out of reach",
     "halving or doubling the area does not give it"},
    {StopCause::kPumpFault, "pump fault", "{}"},
    {StopCause::kTooFast, "too fast",
     "{} is over the {:.2g} Hz that this camera and pump can make"},
    {StopCause::kNoTension, "no tension",
     "this step needs one, and the sample's warnings say why there is none"},
    {StopCause::kNotLive, "not live", "these frames are a recording, which no pump can move"},
    {StopCause::kNoGuard, "no guard",
     "the hanging drop has no volume, so nothing tells when it would fall",
     "give --needle-mm or --px-per-mm, and keep the needle's tip in view"},
    {StopCause::kTooFewFell, "too few drops fell",
     "{:g} of {:g} were seen to, in the {:g} µL that the step allows",
     "raise its max_volume_ul, and keep the whole drop in view"},
    {StopCause::kCannotShed, "cannot shed", "a resting drop would only spill"},
    {StopCause::kNotSteady, "not steady", "{:g} °C was not reached and held within {:g} s",
     "raise the step's max_seconds, within_k or drift_k_per_min"},
    {StopCause::kHeatWentOff, "heat went off", "{}"},
    {StopCause::kSensorOpen, "sensor open", "the thermostat has no temperature",
     "check the sensor and its wires"},
    {StopCause::kTooHot, "too hot", "{:.1f} °C is over the {:g} that --max-temperature-c allows"},
    {StopCause::kNoEffect, "heating has no effect", "it is still {:.1f} °C after {:.0f} s",
     "check that the sensor is in its place and the heater has power, or raise "
     "--heating-patience-s"},
    {StopCause::kThermostatFault, "thermostat fault", "{}"},
    {StopCause::kStillUnderRange, "heating has no effect",
     "the thermocouple still reads under its least {:.0f} °C after {:.0f} s",
     "check its place and its polarity, or raise --heating-patience-s"},
    {StopCause::kOnlyInfuses, "only infuses", "{} needs a pump that can withdraw"},
    {StopCause::kPlungerUnknown, "plunger unknown",
     "since a crash or a power cut, it may be anywhere within --max-volume-ul",
     "check or refill the syringe, and tell tensio that you have"},
    {StopCause::kOutOfReach, "out of reach",
     "tensio may open no more files or connections, so no stop could arrive",
     "raise its limit of open files"},
    {StopCause::kInternalFault, "internal fault", "{}"},

    {ErrorSource::kNoise, "noise", "the scatter from frame to frame",
     "use more cycles, a larger amplitude or more light"},
    {ErrorSource::kAspect, "pixel aspect", "the picture may be stretched along one axis",
     "run 'tensio calibrate blank', or use a larger drop"},
    {ErrorSource::kReadout, "readout", "a rolling shutter sees each row at another time",
     "lower the frequency, film more frames a cycle, or use a global shutter"},
    {ErrorSource::kDistortion, "distortion",
     "the lens may magnify the middle and the corners differently",
     "run 'tensio calibrate blank', or use a telecentric lens"},
    {ErrorSource::kEdge, "edge position",
     "a tone curve, sharpening, clipping or a wide lamp moves the edge",
     "give --gamma, keep the light under white, or run 'tensio calibrate blank'"},
    {ErrorSource::kScale, "scale", "the needle's diameter or the scale, and the density",
     "measure them, and give --scale-sd-percent and --delta-rho-sd"},
    {ErrorSource::kHolder, "holder",
     "it is not seen sharply enough to follow, and may move with the stroke",
     "clamp the needle, and size the drop so that it meets the needle at a corner"},
    {ErrorSource::kMisfit, "misfit",
     "the outline departs from Young-Laplace in step with the cycle",
     "look for a skin or flow, or for sharpening and clipping in the picture"},
    {ErrorSource::kCompression, "compression", "the video stores differences between frames",
     "record raw, FFV1 or MJPEG"},
    {ErrorSource::kInertia, "inertia", "the drop's acceleration adds to gravity",
     "lower the frequency, or run 'tensio calibrate blank' at several"},
    {ErrorSource::kDrag, "drag", "flow in the liquid deforms the drop",
     "lower the frequency, or run 'tensio calibrate blank' at several"},
    {ErrorSource::kBlank, "blank",
     "the inertia and drag that were taken off are those of another drop",
     "make the blank with a liquid of the same tension, or lower the frequency"},
    {ErrorSource::kInstrument, "instrument unknown",
     "the table says nothing of its camera, so this is the random error alone, and the real one is "
     "often ten times as large",
     "oscillate a clean liquid on that instrument to see what it adds"},
});

template <typename Id>
constexpr bool has_a_row_for_each(int first = 0) {
  std::array<int, static_cast<std::size_t>(Id::kCount)> rows{};
  for (const DiagnosticWords& words : kDiagnostics) {
    if (const Id* own = std::get_if<Id>(&words.id)) ++rows[static_cast<std::size_t>(*own)];
  }
  return std::all_of(rows.begin() + first, rows.end(), [](int count) { return count == 1; });
}

static_assert(has_a_row_for_each<Failure>(1) && has_a_row_for_each<Warning>() &&
              has_a_row_for_each<ResultWarning>() && has_a_row_for_each<Notice>() &&
              has_a_row_for_each<StopCause>() && has_a_row_for_each<ErrorSource>());

const DiagnosticWords& words_of(DiagnosticId id) {
  return *std::ranges::find(kDiagnostics, id, &DiagnosticWords::id);
}

std::string sentence_of(const DiagnosticWords& words, std::string_view cause) {
  return fmt::format("{}: {}{}{}", words.name, cause, words.remedy.empty() ? "" : "; ",
                     words.remedy);
}

template <typename Id>
std::string_view kept_text(Id id) {
  static const auto texts = [] {
    std::array<std::string, static_cast<std::size_t>(Id::kCount)> all;
    for (const DiagnosticWords& words : kDiagnostics) {
      if (const Id* own = std::get_if<Id>(&words.id))
        all[static_cast<std::size_t>(*own)] = sentence_of(words, words.cause);
    }
    return all;
  }();
  return texts[static_cast<std::size_t>(id)];
}

}  // namespace

std::span<const DiagnosticWords> diagnostics_table() { return kDiagnostics; }

std::string_view short_name(DiagnosticId id) { return words_of(id).name; }

std::string Diagnostic::text() const {
  fmt::dynamic_format_arg_store<fmt::format_context> quoted;
  for (const Detail& detail : details)
    std::visit([&](const auto& value) { quoted.push_back(value); }, detail);
  const DiagnosticWords& words = words_of(id);
  return sentence_of(words, fmt::vformat(words.cause, quoted));
}

std::string_view describe(Failure failure) { return kept_text(failure); }
std::string_view describe(Warning warning) { return kept_text(warning); }

std::optional<Warning> warning_in(std::string_view text) {
  const std::string_view name = short_name(text);
  for (const DiagnosticWords& words : kDiagnostics) {
    if (const auto* warning = std::get_if<Warning>(&words.id);
        warning != nullptr && words.name == name)
      return *warning;
  }
  return std::nullopt;
}

void log_notice(const Diagnostic& notice) { log_line(notice.text()); }

}  // namespace tensio
