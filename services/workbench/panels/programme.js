// The programme's editor, its plan and its rehearsal.
import {element} from "../../../src/present/report/web/plots.js";
import {byId, capitalised, offer, setText} from "../../monitor/web/dom.js";
import {fieldFor} from "../../monitor/web/option_form.js";
import {showPlot} from "../../monitor/web/panels.js";
import {causeOf} from "../../monitor/web/service.js";
import {attempt, followErrand, get, newestOnly, on, onUse, post, saveByName, showPlanWarnings} from "../web/bench.js";
import {showResults} from "../web/results.js";
import {KINDS, keyOf, newStep, programmeText, stepsIn} from "./steps.js";

/** @typedef {import("./steps.js").Step} Step */

/** @type {[string, string, number][]} */
const MOVES = [["↑", "Move up", -1], ["↓", "Move down", 1], ["✕", "Remove", 0]];
/**
 * A reload loses nothing.
 * @type {Step[]}
 */
let steps = JSON.parse(localStorage.getItem("steps") || "[]");
const askForPlan = newestOnly("plan");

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
  const volume = plan.infusedUl >= 1 ? ` New drops take about ${plan.infusedUl.toFixed(0)} µL.` : "";
  return `It takes ${time}.${volume}`;
}

async function showPlan() {
  localStorage.setItem("steps", JSON.stringify(steps));
  /** @type {any} */
  let plan = null;
  let fault = "";
  try {
    plan = await askForPlan(steps.length > 0 ? {programme: editedProgramme()} : null);
  } catch (error) {
    fault = causeOf(error);
  }
  if (plan === undefined) return;
  showPlanWarnings(byId("plan-warnings"), plan);
  setText(byId("plan-time"), plan ? describe(plan) : fault ? "" : "Add a step, and its planned area and time appear here.");
  setText(byId("plan-error"), fault);
  byId("plan-error").hidden = !fault;
  for (const id of ["rehearse", "save-programme"]) byId(id, HTMLButtonElement).disabled = !plan;
  showPlot("plan", plan ? plan.plot : undefined);
}

/**
 * @param {Step} step
 * @param {string} key
 */
function stepField(step, key) {
  
  const {label, field} = fieldFor(keyOf(key), key === "volume_mm3" && "worthington" in step.values);
  if (field instanceof HTMLSelectElement) field.options[0].text = "–";
  field.value = step.values[key];
  field.oninput = field.onchange = () => {
    step.values[key] = field.value;
    showPlan();
  };
  return label;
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
  card.appendChild(element("div", "", "fields")).append(...Object.keys(step.values).map((key) => stepField(step, key)));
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
  byId("repeat-all", HTMLButtonElement).disabled = byId("clear-steps", HTMLButtonElement).disabled = steps.length === 0;
  const control = label && byId("steps").querySelector(`[aria-label="${label}"]`);
  const buttons = control && control.parentElement ? [...control.parentElement.querySelectorAll("button")] : [];
  if (control instanceof HTMLElement) (buttons.find((each) => each.textContent === sign && !each.disabled) || control).focus();
  showPlan();
}

on("tab", (tab) => tab === "programme" && showPlan());
on("choices", ({programmes}) =>
  offer(byId("saved-programmes", HTMLSelectElement), [["", "Load a programme…"], ...programmes.map((name) => [name])]));
followErrand("rehearsal", ({phase, fault}, outcome) => {
  showResults(byId("rehearsal"), outcome ? [{tables: outcome.tables}, {plots: outcome.plots}] : []);
  setText(byId("rehearsal-phase"), phase === "working" ? "Rehearsing on the virtual rig…"
    : outcome ? `The rehearsal ${outcome.wasStopped ? "was stopped" : "ran to its end"}.` : capitalised(fault));
});
onUse("cancel-rehearsal", () => post("rehearse/cancel"));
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
  const name = byId("saved-programmes", HTMLSelectElement).value;
  if (!name) return;
  steps = stepsIn(await get("programme", {name}));
  byId("programme-name", HTMLInputElement).value = name;
  showSteps();
}));
onUse("save-programme", () => saveByName("programme", {programme: editedProgramme()}));
onUse("rehearse", () => post("rehearse", {programme: editedProgramme()}));
showSteps();
