// Talking to the workbench, and what its panels share.
import {byId, capitalised, setText} from "../../monitor/web/dom.js";
import {causeOf, fetchJson, posting, showRefusal} from "../../monitor/web/service.js";

/**
 * @typedef {{id: string, kind: string, name: string, modes: string}} Source
 * @typedef {{sources: Source[], ports: string[], settings: string[], programmes: string[], calibrations: string[],
 *   folder: string, largestUploadBytes: number, uploadPieceBytes: number}} Choices
 * @typedef {{phase: "none" | "waiting" | "working" | "done" | "failed", serial: number, fault: string}} Errand
 * @typedef {{phase: "closed" | "watching" | "running", version: number, setup: Record<string, string>,
 *   isChanging: boolean, isLive: boolean, isVirtual: boolean, endpoint: string, fault: string, keepsTheHeat: boolean,
 *   run: {title: string, cutShort: string} | null, calibration: Errand, rehearsal: Errand, targetPictures: number,
 *   browserCamera: {isTheSource: boolean, name: string, feed: number},
 *   lastRun: {name: string, fault: string, cutShort: string, wasSafetyStop: boolean} | null}} BenchState
 * @typedef {{"choices": Choices, "bench-state": BenchState, "tab": string, "theme": undefined, "open-run": string}} News
 */

// Opening a camera, or writing a large workbook, takes its time.
const PATIENCE_MS = 600000;
const MOST_PLAN_WARNINGS = 5;
let waiting = 0;

/**
 * @param {string} route
 * @param {Record<string, string>} query
 */
export function get(route, query = {}) {
  return fetchJson(`bench/${route}?${new URLSearchParams(query)}`, {}, PATIENCE_MS);
}

/**
 * @param {string} route
 * @param {object} body
 * @param {RequestInit} more what `posting` gave when the user asked, if that was earlier, or a signal
 */
export function post(route, body = {}, more = {}) {
  return fetchJson(`bench/${route}`, {...posting(body), ...more, body: JSON.stringify(body)}, PATIENCE_MS);
}

/**
 * Asks a route whose answer is of no use once it has been asked again, and cancels the request before.
 * @param {string} route
 * @returns {(body: object | null) => Promise<any>} undefined for one that was cancelled; null asks nothing
 */
export function newestOnly(route) {
  let last = new AbortController();
  return async (body) => {
    last.abort();
    const {signal} = last = new AbortController();
    try {
      const answer = body && await post(route, body, {signal});
      return signal.aborted ? undefined : answer;
    } catch (error) {
      if (signal.aborted) return undefined;
      throw error;
    }
  };
}

/**
 * @param {HTMLElement} place
 * @param {{warnings: string[]} | null} plan
 */
export function showPlanWarnings(place, plan) {
  const warnings = plan ? plan.warnings.map((warning) => `${capitalised(warning)}.`) : [];
  place.hidden = warnings.length === 0;
  const more = warnings.length > MOST_PLAN_WARNINGS ? [`There are ${warnings.length - MOST_PLAN_WARNINGS} more.`] : [];
  setText(place, [...warnings.slice(0, MOST_PLAN_WARNINGS), ...more].join("\n"));
}

/**
 * What goes wrong is shown at the top of the page.
 * @param {() => Promise<unknown>} action
 */
export async function attempt(action) {
  showRefusal("");
  document.body.classList.toggle("busy", ++waiting > 0);
  try {
    await action();
  } catch (error) {
    showRefusal(causeOf(error));
  } finally {
    document.body.classList.toggle("busy", --waiting > 0);
  }
}

/**
 * A second press does nothing until the first has been answered.
 * @param {string} id of a button or a form
 * @param {() => Promise<unknown>} action
 */
export function onUse(id, action) {
  let isBusy = false;
  byId(id).addEventListener(byId(id) instanceof HTMLFormElement ? "submit" : "click", async (event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    await attempt(action);
    isBusy = false;
  });
}

/**
 * Shows what is marked with one of these cases. The rest is also left out of the form's data.
 * @param {Element} panel
 * @param {(string | boolean)[]} cases
 */
export function showFor(panel, cases) {
  for (const part of /** @type {NodeListOf<HTMLElement>} */ (panel.querySelectorAll("[data-for]"))) {
    part.hidden = !String(part.dataset.for).split(" ").some((name) => cases.includes(name));
    for (const field of part.querySelectorAll("input, select")) field.toggleAttribute("disabled", part.hidden);
  }
}

/**
 * @param {HTMLFormElement} form
 * @returns {Record<string, string>}
 */
export function valuesOf(form) {
  /** @type {Record<string, string>} */
  const values = {};
  new FormData(form).forEach((value, name) => (values[name] = String(value)));
  return values;
}

export async function refreshChoices() {
  /** @type {Choices} */
  const choices = await get("choices");
  tell("choices", choices);
  return choices;
}

/**
 * @template {keyof News} Name
 * @param {Name} name
 * @param {(detail: News[Name]) => void} listener
 */
export function on(name, listener) {
  document.addEventListener(name, (event) => listener(/** @type {CustomEvent} */ (event).detail));
}

/**
 * @template {keyof News} Name
 * @param {Name} name
 * @param {News[Name]} detail
 */
export function tell(name, detail) {
  document.dispatchEvent(new CustomEvent(name, {detail}));
}

/**
 * Shows an errand's cancel button while it is busy, and fetches its outcome once it has ended.
 * @param {"calibration" | "rehearsal"} name
 * @param {(errand: Errand, outcome: any) => void} show is called whenever the errand's phase changes
 */
export function followErrand(name, show) {
  let shown = "";
  on("bench-state", async (state) => {
    const errand = state[name];
    const present = errand.phase + errand.serial;
    if (shown === present) return;
    shown = present;
    byId(`cancel-${name}`).hidden = !["waiting", "working"].includes(errand.phase);
    const outcome = errand.phase === "done" ? await get(name).catch(() => null) : null;
    if (shown === present) show(errand, outcome);
  });
}

/**
 * Saves under the name in the field, and asks before it replaces a file.
 * @param {"settings" | "programme"} kind
 * @param {object} content
 */
export async function saveByName(kind, content) {
  const name = byId(`${kind}-name`, HTMLInputElement).value.trim();
  setText(byId(`${kind}-saved`), "");
  const choices = await refreshChoices();
  const replace = (kind === "settings" ? choices.settings : choices.programmes).includes(name);
  if (replace && !confirm(`Replace "${name}"?`)) return;
  await post(kind, {...content, name, replace});
  await refreshChoices();
  setText(byId(`${kind}-saved`), "Saved.");
}
