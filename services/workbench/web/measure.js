// Starting and ending a run.
import {byId, setText} from "../../monitor/web/service.js";
import {get, offer, on, onUse, post, valuesOf} from "./bench.js";
import {editedProgramme} from "./programme.js";
import {programmeText, stepsIn} from "./steps.js";

// No saved name has a slash.
const EDITED = "/edited";

const form = byId("new-run");
/** @type {string[]} */
let saved = [];
let hasChosen = false;

function offerProgrammes() {
  const edited = editedProgramme() ? [[EDITED, "The programme in the editor"]] : [];
  offer(form.elements.programme, [...edited, ["", "No programme: until I end it"], ...saved.map((name) => [name])]);
  if (!hasChosen) form.elements.programme.selectedIndex = 0;
}

/** @param {string | undefined} choice */
async function programmeFor(choice) {
  if (!choice) return "";
  return choice === EDITED ? editedProgramme() : programmeText(stepsIn(await get("programme", {name: choice})));
}

on("choices", (/** @type {import("./bench.js").Choices} */ {programmes}) => {
  saved = programmes;
  offerProgrammes();
});
on("tab", offerProgrammes);
on("bench-state", (/** @type {import("./bench.js").BenchState} */ {isOpen, isChanging, isLive, run}) => {
  if (isChanging) return;
  byId("nothing-open").hidden = isOpen;
  form.hidden = !isOpen || Boolean(run);
  form.elements.programme.hidden = form.elements.programme.disabled = !isLive;
  setText(byId("start-run"), isLive ? "Start run" : "Save as a run");
  byId("present-run").hidden = !run;
  setText(byId("present-run").firstChild, run ? `● Recording ${run.title}` : "");
});

form.elements.programme.addEventListener("change", () => (hasChosen = true));
onUse("new-run", async () => {
  const values = valuesOf(form);
  await post("start", {...values, frames: Boolean(values.frames), programme: await programmeFor(values.programme),
    speed: Number(byId("rig-speed").value)});
});
onUse("end-run", () => post("end"));
