// Talking to the service.
import {byId, capitalised, setText, within} from "./dom.js";

/**
 * @typedef {import("../../../src/present/report/web/plots.js").Plot} Plot
 * @typedef {{title: string, headings: string[], rows: string[][], outdatedRows: number}} TextTable
 * @typedef {{name: string, words: string}} Diagnostic
 * @typedef {{fault: Diagnostic | null, alarm: Diagnostic | null}} Trouble
 * @typedef {{value: string, error: string, note: string}} Readout
 * @typedef {{state: string, stage: string, run_id?: string, source?: string, live?: boolean,
 *   frames?: number, frames_lost?: number, frames_per_s?: number, frame?: number, time_s?: number,
 *   speed?: number, start_s?: number, end_s?: number, recording?: string,
 *   recording_frames?: boolean, dose?: Dose, program_loaded?: boolean, pump_connected?: boolean,
 *   thermostat?: Thermostat}} Status
 * @typedef {{temperature_c?: number, target_c?: number, drift_k_per_min?: number, steady?: boolean,
 *   power?: number, fault?: string, alarm?: string, on?: boolean}} Thermostat
 * @typedef {{state: string, rate_ul_per_s: number, travel_ul: number, step?: number, steps?: number,
 *   step_text?: string, remaining_s?: number, total_s?: number, fault?: string, alarm?: string, stale?: boolean}} Dose
 * @typedef {{status: Status, settings: {values?: Record<string, string>, delta_rho_kg_per_m3?: number},
 *   geometry: string, failure: Diagnostic | null, pump: Trouble, heat: Trouble, version: number, curves: Plot[],
 *   sampleAgeS: number | null, lagS: number, isStill: boolean,
 *   readouts: Record<string, Readout | null>, warnings: Diagnostic[], plots: Plot[], revision: string,
 *   plunger: string, methods: TextTable, tables: Record<string, TextTable> | null}} State
 */

const TIMEOUT_MS = 4000;
const REQUEST_TIMEOUT_MS = 20000;

// The key that the service's stop path takes, and the latest time on its clock. Its answers carry
// both.
let stamp = {key: "", timeS: 0};

// The newest version of the service's set-up that any answer has had.
let version = 0;

/** The service, or the page itself, has declined to do something. The message says why. */
export class Refusal extends Error {
  /** @param {string} words */
  constructor(words, option = "", isStale = false) {
    super(words);
    this.option = option;
    this.isStale = isStale;
  }
}

/** @param {Response} response that is not OK */
export async function refusalIn(response) {
  if (response.headers.get("Content-Type") !== "application/json") return new Refusal((await response.text()).trim());
  const {words, option, isStale} = await response.json();
  return new Refusal(words, option, isStale);
}

/** @param {unknown} error */
export function causeOf(error) {
  return error instanceof Refusal ? capitalised(error.message) : "The service does not answer";
}

/** @param {Diagnostic} diagnostic */
export function sentenceOf({name, words}) {
  return `${capitalised(name)}${words && `: ${words}`}.`;
}

export function seenVersion() {
  return version;
}

export function stopKey() {
  return stamp.key;
}

/**
 * Call this when the user asks, before anything is waited for. It carries that moment, so that the
 * service can refuse a start that a stop has passed on its way.
 * @param {object} body
 * @returns {RequestInit}
 */
export function posting(body) {
  const headers = {"Content-Type": "application/json", ...(stamp.key && {"Tensio-Asked": String(stamp.timeS)})};
  return {method: "POST", headers, body: JSON.stringify(body)};
}

/** @param {Response} response */
function takeStamp(response) {
  const [key, time] = (response.headers.get("Tensio-Stamp") || "").split(" ");
  if (key && (key !== stamp.key || Number(time) > stamp.timeS)) stamp = {key, timeS: Number(time)};
}

/**
 * @param {string} address
 * @param {RequestInit} options its signal cancels the request, and the service's work on it
 */
export async function fetchJson(address, options = {}, timeoutMs = TIMEOUT_MS) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), timeoutMs);
  if (options.signal) options.signal.addEventListener("abort", () => abort.abort());
  try {
    const response = await fetch(address, {...options, signal: abort.signal});
    takeStamp(response);
    if (!response.ok) throw await refusalIn(response);
    const answer = await response.json();
    if (answer && answer.version > version) version = answer.version;
    return answer;
  } finally {
    clearTimeout(timer);
  }
}

/** @param {string} refusal empty to take the last one away */
export function showRefusal(refusal) {
  byId("refusal").hidden = !refusal;
  setText(within(document, "#refusal span"), refusal);
}

/**
 * A refusal is shown at the top of the page.
 * @param {object} command a tensio.v1.Request
 * @returns {Promise<boolean>} whether it was carried out
 */
export function request(command) {
  return isCarriedOut(fetchJson("page/request", posting(command), REQUEST_TIMEOUT_MS));
}

/** @param {import("./option_form.js").Edits} edits */
export function postSettings(edits) {
  return fetchJson("page/settings", posting({edits}), REQUEST_TIMEOUT_MS);
}

/** @param {Record<string, string>} values by the options' keys */
export function changeSettings(values) {
  return isCarriedOut(postSettings(Object.fromEntries(Object.entries(values).map(([key, value]) => [key, {value, version}]))));
}

/** @param {Promise<unknown>} answer */
async function isCarriedOut(answer) {
  const refusal = await answer.then(() => "", causeOf);
  showRefusal(refusal);
  return !refusal;
}
