// The programme's editor, its plan and its rehearsal.
import {showPlot} from "../../monitor/web/panels.js";
import {byId, plainWords, setText} from "../../monitor/web/service.js";
import {element} from "../../report/web/plots.js";
import {attempt, causeOf, get, newestOnly, offer, on, onUse, post, saveByName, showPlanWarnings} from "./bench.js";
import {showResults} from "./results.js";
import {KINDS, keyOf, newStep, programmeText, stepsIn} from "./steps.js";

/** @typedef {import("./steps.js").Step} Step */

const USUAL_TRAVEL_UL = 100;
/** @type {Record<string, string>} */
const PHASES = {working: "Rehearsing on the virtual rig…", done: "The rehearsal ran to its end.",
  failed: "The rehearsal was stopped."};
/** @type {[string, string, number][]} */
const MOVES = [["↑", "Move up", -1], ["↓", "Move down", 1], ["✕", "Remove", 0]];
/** @type {Record<string, string>} */
const CHOICE_WORDS = {"": "–", true: "At its end"};

/**
 * A reload loses nothing.
 * @type {Step[]}
 */
let steps = JSON.parse(localStorage.getItem("steps") || "[]");
const askForPlan = newestOnly("plan");
let shownRehearsal = "";

export function editedProgramme() {
  return steps.length > 0 ? programmeText(steps) : "";
}

/** @param {number} seconds */
function length(seconds) {
  const [whole, minutes] = [Math.round(seconds), Math.round(seconds / 60)];
  if (whole >= 3600) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return whole >= 60 ? `${Math.floor(whole / 60)} min ${whole % 60} s` : `${whole} s`;
}

/** @param {{steps: number, leastS: number, mostS: number, infusedUl: number, isExact: boolean}} plan */
function describe(plan) {
  const least = `${plan.isExact ? "" : "about "}${length(plan.leastS)}`;
  const time = plan.mostS > plan.leastS + 1 ? `${least} at the least, and up to ${length(plan.mostS)} if every wait runs out`
    : least;
  const travelUl = Number(byId("setup-panel").elements.max_volume_ul.value) || USUAL_TRAVEL_UL;
  const volume = plan.infusedUl >= 1 ? ` New drops take about ${plan.infusedUl.toFixed(0)} µL.` : "";
  const excess = plan.infusedUl > travelUl ? ` That is more than the pump's furthest travel, ${travelUl} µL.` : "";
  return `It takes ${time}.${volume}${excess}`;
}

async function showPlan() {
  localStorage.setItem("steps", JSON.stringify(steps));
  /** @type {any} */
  let plan = null;
  let fault = "";
  try {
    plan = await askForPlan(steps.length > 0 ? {programme: editedProgramme()} : null);
  } catch (error) {
    fault = causeOf(error).replace(/^The programme:\d+: step/, "Step")
      .replace(/; it is a share of the area.*/, " (as a share of the area)")
      .replace(/\b[a-z]+(_[a-z0-9]+)+\b/g, (key) => `“${keyOf(key).label}”`);
  }
  if (plan === undefined) return;
  showPlanWarnings(byId("plan-warnings"), plan);
  setText(byId("plan-time"), plan ? describe(plan) : fault ? "" : "Add a step, and its planned area and time appear here.");
  setText(byId("plan-error"), fault);
  byId("plan-error").hidden = !fault;
  for (const id of ["rehearse", "save-programme"]) byId(id).disabled = !plan;
  showPlot("plan", plan ? plan.plot : undefined);
}

/**
 * @param {Step} step
 * @param {string} key
 */
function fieldFor(step, key) {
  const {label, hint, choices} = keyOf(key);
  const field = /** @type {HTMLInputElement} */ (element(choices ? "select" : "input"));
  field.append(...(choices || []).map((choice) => new Option(CHOICE_WORDS[choice] || choice, choice)));
  Object.assign(field, {name: key, value: step.values[key], placeholder: hint || ""});
  field.oninput = field.onchange = () => {
    step.values[key] = field.value;
    showPlan();
  };
  const part = element("label", label);
  part.append(field);
  return part;
}

/**
 * @param {Step[]} list
 * @param {number} index
 * @param {string} number as the service counts it
 */
function cardFor(list, index, number) {
  const step = list[index];
  const card = element("li", "", `step ${step.kind}`);
  const heading = card.appendChild(element("div", "", "row"));
  heading.append(element("strong", `${number}. ${KINDS[step.kind][0]}`));
  for (const [sign, words, to] of MOVES) {
    const button = heading.appendChild(element("button", sign));
    button.setAttribute("aria-label", `${words} step ${number}`);
    button.toggleAttribute("disabled", !list[index + to]);
    button.addEventListener("click", () => {
      list.splice(index, 1);
      if (to !== 0) list.splice(index + to, 0, step);
      const parent = number.replace(/\d+$/, "");
      showSteps(to === 0 ? `Add a step${parent && ` to ${parent}`}` : `Remove step ${parent}${index + to + 1}`, sign);
    });
  }
  card.appendChild(element("div", "", "fields")).append(...Object.keys(step.values).map((key) => fieldFor(step, key)));
  if (step.kind === "repeat") card.append(...listFor(step.steps, `${number}.`));
  return card;
}

/**
 * @param {Step[]} list
 * @param {string} parent its number
 * @returns {HTMLElement[]}
 */
function listFor(list, parent) {
  const cards = element("ol", "", "steps");
  cards.append(...list.map((_, index) => cardFor(list, index, `${parent}${index + 1}`)));
  const adder = element("div", "", "row adder");
  const kinds = adder.appendChild(document.createElement("select"));
  const label = `Add a step${parent && ` to ${parent}`}`;
  offer(kinds, Object.entries(KINDS).map(([kind, [name]]) => [kind, name]));
  kinds.setAttribute("aria-label", label);
  adder.appendChild(element("button", parent ? "Add to the repeat" : "Add step")).addEventListener("click", () => {
    list.push(newStep(kinds.value));
    showSteps(label);
  });
  return [cards, adder];
}

/** The keyboard stays where it was: on the control of this label, or on the button of this sign beside it. */
function showSteps(label = "", sign = "") {
  byId("steps").replaceChildren(...listFor(steps, ""));
  byId("repeat-all").disabled = byId("clear-steps").disabled = steps.length === 0;
  const control = label && byId("steps").querySelector(`[aria-label="${label}"]`);
  if (control) ([...control.parentElement.children].find((each) =>
    each.textContent === sign && !each.disabled) || control).focus();
  showPlan();
}

on("tab", (tab) => tab === "programme" && showPlan());
on("choices", (/** @type {import("./bench.js").Choices} */ {programmes}) =>
  offer(byId("saved-programmes"), [["", "Load a programme…"], ...programmes.map((name) => [name])]));
on("bench-state", async (/** @type {import("./bench.js").BenchState} */ {errand}) => {
  const own = errand.kind === "rehearsal" ? errand : {phase: "", output: "", serial: 0};
  if (shownRehearsal === own.phase + own.serial) return;
  shownRehearsal = own.phase + own.serial;
  byId("rehearsal-output").hidden = !own.output;
  setText(byId("rehearsal-output"), plainWords(own.output));
  const run = own.output ? await get("rehearsal").catch(() => null) : null;
  showResults(byId("rehearsal"), run ? [{plots: run.plots, tables: run.tables.filter(
    (/** @type {{title: string}} */ {title}) => title === "Warnings")}] : []);
  setText(byId("rehearsal-phase"), PHASES[own.phase] || "");
});

byId("repeat-all").addEventListener("click", () => {
  steps = [{...newStep("repeat"), steps}];
  showSteps();
});
byId("clear-steps").addEventListener("click", () => {
  if (!confirm("Remove all steps?")) return;
  steps = [];
  showSteps("Add a step");
});
byId("saved-programmes").addEventListener("change", () => attempt(async () => {
  const name = byId("saved-programmes").value;
  if (!name) return;
  steps = stepsIn(await get("programme", {name}));
  byId("programme-name").value = name;
  showSteps();
}));
onUse("save-programme", () => saveByName("programme", {programme: editedProgramme()}));
onUse("rehearse", () => post("rehearse", {programme: editedProgramme()}));
showSteps();
