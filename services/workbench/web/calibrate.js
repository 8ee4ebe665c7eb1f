// A calibration, step by step.
import {byId, plainWords, setText} from "../../monitor/web/service.js";
import {element} from "../../report/web/plots.js";
import {on, onUse, post, refreshChoices, showFor, valuesOf} from "./bench.js";
import {programmeText} from "./steps.js";

const TAKE = "Press Take a picture, and then Calibrate.";
/** @type {Record<string, string[]>} */
const GUIDES = {
  blank: [
    "Fill the syringe with a clean liquid, such as fresh pure water, and name it under Set up.",
    "Infuse until the drop is as large as those that you will measure. Keep their needle, light and focus.",
    "Press Calibrate. The pump oscillates the drop, and whatever modulus it shows is taken to be the instrument's own.",
  ],
  sphere: ["Put a clean bearing ball where the drop will be, and bring it into focus.", TAKE],
  grid: ["Hold the grid where the drop will be, square to the camera, with at least 8 dots or lines across the picture.", TAKE],
  needle: ["Measure the needle with a micrometer, give that diameter under Set up, and bring it into focus.", TAKE],
  liquid: [
    "Fill the syringe with a pure liquid, and name it under Set up.",
    "Take a picture of each of three or more drops, from the largest that holds to a third of it. Then press Calibrate.",
  ],
};
/** @type {Record<string, string>} */
const PHASES = {filming: "Filming the blank…", working: "Working it out…", done: "Calibrated.",
  failed: "It could not be calibrated."};

const form = byId("calibrate-panel");
let isLive = true;
let phase = "";

function showTarget() {
  const target = form.elements.target.value;
  showFor(form, [target, isLive && (target === "blank" ? "live-blank" : "pictures")]);
  const guide = isLive ? GUIDES[target] : ["The file that is open has to show this target. Press Calibrate."];
  byId("calibration-steps").replaceChildren(...guide.map((step) => element("li", step)));
}

function suggestName() {
  const now = new Date(Date.now() - 60000 * new Date().getTimezoneOffset()).toISOString();
  form.elements.name.value = `${form.elements.target.value} ${now.slice(0, 16).replace("T", " ").replace(":", ".")}`;
}

on("bench-state", (/** @type {import("./bench.js").BenchState} */ {errand, isOpen, isLive: live}) => {
  if (isOpen && live !== isLive) {
    isLive = live;
    showTarget();
  }
  const own = errand.kind === "calibration" ? errand : {phase: "", output: ""};
  if (own.phase === "done" && phase !== "done") refreshChoices().catch(() => null);
  phase = own.phase;
  setText(byId("pictures-taken"), `${errand.pictures} taken`);
  setText(byId("calibration-phase"), PHASES[phase] || "");
  byId("calibration-output").hidden = !own.output;
  setText(byId("calibration-output"), phase === "failed" ? plainWords(own.output) : own.output);
});

form.elements.target.addEventListener("change", () => {
  showTarget();
  suggestName();
});
onUse("take-picture", () => post("picture"));
onUse("forget-pictures", () => post("picture", {forget: true}));
onUse("calibrate-panel", () => {
  const values = valuesOf(form);
  const sweep = {kind: "frequency_sweep", values: {frequencies_hz: values.frequencies || "", amplitude: "5", cycles: "6"},
    steps: []};
  return post("calibrate", {...values, builds_on_the_present: Boolean(values.builds_on_the_present),
    programme: programmeText([sweep]), speed: Number(byId("rig-speed").value)});
});
showTarget();
suggestName();
