// Starting and ending a run.
import {byId, capitalised, offer, setText, within} from "../../monitor/web/dom.js";
import {posting, seenVersion} from "../../monitor/web/service.js";
import {attempt, get, newestOnly, on, onUse, post, showPlanWarnings, valuesOf} from "../web/bench.js";
import {editedProgramme} from "./programme.js";
import {programmeText, stepsIn} from "./steps.js";

// No saved name has a slash.
const EDITED = "/edited";

// A programme's plan is made again this often, since it depends on the drop in view.
const PLAN_EVERY_MS = 3000;

const form = byId("new-run", HTMLFormElement);
const programme = within(form, "[name=programme]", HTMLSelectElement);
/** @type {string[]} */
let saved = [];
let hasChosen = false;
const askForPlan = newestOnly("plan");
let plannedMs = 0;
let choiceIsOnItsWay = false;

function offerProgrammes() {
  const edited = editedProgramme() ? [[EDITED, "The programme in the editor"]] : [];
  offer(programme, [...edited, ["", "No programme: until I end it"], ...saved.map((name) => [name])]);
  if (!hasChosen) programme.selectedIndex = 0;
}

/** @param {string | undefined} choice */
async function programmeFor(choice) {
  if (!choice) return "";
  return choice === EDITED ? editedProgramme() : programmeText(stepsIn(await get("programme", {name: choice})));
}

async function showWarnings() {
  plannedMs = performance.now();
  const isWanted = location.hash === "#measure" && !form.hidden && !programme.disabled;
  const text = isWanted ? await programmeFor(programme.value).catch(() => "") : "";
  const plan = await askForPlan(text ? {programme: text} : null).catch(() => null);
  if (plan !== undefined) showPlanWarnings(byId("run-warnings"), form.hidden ? null : plan);
}

on("choices", ({programmes}) => {
  saved = programmes;
  offerProgrammes();
});
on("tab", () => {
  offerProgrammes();
  showWarnings();
});
on("bench-state", ({phase, isChanging, isLive, run, keepsTheHeat}) => {
  const isOpen = phase !== "closed";
  if (!choiceIsOnItsWay) byId("keep-heat", HTMLInputElement).checked = keepsTheHeat;
  if (isChanging) return;
  byId("nothing-open").hidden = isOpen;
  form.hidden = !isOpen || Boolean(run);
  programme.hidden = programme.disabled = !isLive;
  setText(byId("start-run"), isLive ? "Start run" : "Save as a run");
  byId("present-run").hidden = !run;
  setText(within(byId("present-run"), "strong"), run ? `● Recording ${run.title}` : "");
  setText(byId("cut-short"), run && run.cutShort ? `${capitalised(run.cutShort)}.` : "");
  if (form.hidden) byId("run-warnings").hidden = true;
  else if (performance.now() > plannedMs + PLAN_EVERY_MS) showWarnings();
});

programme.addEventListener("change", () => {
  hasChosen = true;
  showWarnings();
});
byId("keep-heat-label").hidden = false;
byId("keep-heat").addEventListener("change", async () => {
  choiceIsOnItsWay = true;
  await attempt(() => post("heat", {keep: byId("keep-heat", HTMLInputElement).checked}));
  choiceIsOnItsWay = false;
});
onUse("new-run", async () => {
  const asked = posting({});
  const values = valuesOf(form);
  const version = seenVersion();
  await post("start", {...values, version, frames: Boolean(values.frames),
    programme: await programmeFor(values.programme), speed: Number(byId("rig-speed", HTMLSelectElement).value)}, asked);
});
onUse("end-run", () => post("end", {version: seenVersion()}));
