// A calibration, step by step.
import {element} from "../../../src/present/report/web/plots.js";
import {byId, capitalised, fieldOf, setText} from "../../monitor/web/dom.js";
import {addFields} from "../../monitor/web/option_form.js";
import {seenVersion} from "../../monitor/web/service.js";
import {followErrand, on, onUse, post, refreshChoices, showFor, valuesOf} from "../web/bench.js";
import {showResults} from "../web/results.js";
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
const PHASES = {waiting: "Filming the blank…", working: "Working it out…", done: "Calibrated.",
  failed: "It could not be calibrated."};

const form = byId("calibrate-panel", HTMLFormElement);
let isLive = true;


function showTarget() {
  const target = fieldOf(form, "target").value;
  showFor(form, [target, isLive && (target === "blank" ? "live-blank" : "pictures")]);
  const guide = isLive ? GUIDES[target] : ["The file that is open has to show this target. Press Calibrate."];
  byId("calibration-steps").replaceChildren(...guide.map((step) => element("li", step)));
}

function suggestName() {
  const now = new Date(Date.now() - 60000 * new Date().getTimezoneOffset()).toISOString();
  fieldOf(form, "name").value = `${fieldOf(form, "target").value} ${now.slice(0, 16).replace("T", " ").replace(":", ".")}`;
}

on("bench-state", ({phase, isChanging, isLive: live, targetPictures}) => {
  setText(byId("pictures-taken"), `${targetPictures} taken`);
  if (phase === "closed" || isChanging || live === isLive) return;
  isLive = live;
  showTarget();
});
followErrand("calibration", ({phase, fault}, outcome) => {
  if (phase === "done") refreshChoices().catch(() => null);
  setText(byId("calibration-phase"), PHASES[phase] || "");
  showResults(byId("calibration-output"),
    outcome ? [{paragraphs: [outcome.note]}, {tables: outcome.tables}] : [{paragraphs: fault ? [`${capitalised(fault)}.`] : []}]);
});
onUse("cancel-calibration", () => post("calibrate/cancel"));
fieldOf(form, "target").addEventListener("change", () => {
  showTarget();
  suggestName();
});
onUse("take-picture", () => post("picture"));
onUse("forget-pictures", () => post("picture", {forget: true}));
onUse("calibrate-panel", () => {
  const values = valuesOf(form);
  const sweep = {kind: "frequency_sweep", values: {frequencies_hz: values.frequencies || "", amplitude: "5", cycles: "6"},
    steps: []};
  return post("calibrate", {...values, version: seenVersion(), builds_on_the_present: Boolean(values.builds_on_the_present),
    programme: programmeText([sweep]), speed: Number(byId("rig-speed", HTMLSelectElement).value)});
});
addFields(form);
showTarget();
suggestName();
