// Talking to the service, and what every part of the page needs.

/**
 * @typedef {import("../../report/web/plots.js").Plot} Plot
 * @typedef {{title: string, headings: string[], rows: string[][], outdatedRows: number}} TextTable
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
 *   sample: {reason?: string, geometry?: string}, sampleAgeS: number | null, lagS: number, isStill: boolean,
 *   readouts: Record<string, Readout | null>, warnings: string[], plots: Plot[], revision: string,
 *   plunger: string, methods: TextTable, tables: Record<string, TextTable> | null}} State
 */

const TIMEOUT_MS = 4000;
const REQUEST_TIMEOUT_MS = 20000;

// From the service's answers: the key that its stop path takes, and the latest time on its clock.
let stamp = {key: "", timeS: 0};

// The service's messages name the command line's options. The page has its own words for them.
/** @type {[RegExp, string][]} */
const PAGE_WORDS = [
  [/--needle-mm, --px-per-mm or --calibration/, "the needle's diameter or a scale, under Settings"],
  [/--drop-density and --ambient-density go together; give both, or --delta-rho/,
    "give the densities of both the drop and what is around it, or their difference"],
  [/(with )?--overlay/g, "in the picture"],
  [/--method energy/, "the image energy method, under Settings"],
  [/--skin hencky measures/, "\"A solid skin\", under Settings, measures"],
  [/give --skin-reference-s/, "mark the reference"],
  [/--report/, "the report"],
  [/; a diameter goes in --needle-mm/, ""],
  [/this calibration needs --(sphere|pitch|needle)-mm/, "this calibration needs the size of its target"],
  [/(--needle-mm, )?--px-per-mm or the liquid's --tension/, "the needle, a scale or the liquid's tension"],
  [/--syringe-mm/g, "the syringe's diameter"],
  [/--max-volume-ul/g, "the pump's furthest travel"],
  [/--max-rate-ul-s/g, "the pump's fastest rate"],
  [/--max-temperature-c/g, "the highest temperature"],
  [/--thermostat-model/g, "its model"],
  [/--thermostat\b/g, "a thermostat"],
  [/--needle-mm/g, "the needle's diameter"],
  [/--scale-sd-percent and --delta-rho-sd/, "their uncertainties, under Settings"],
  [/run 'tensio calibrate blank'/g, "calibrate with a blank"],
  [/--fps/g, "the frame rate"],
  [/--roi/g, "a region"],
  [/--baseline/g, "a baseline"],
  [/--geometry/g, "the geometry setting"],
  [/; see --topics cycle/, ""],
  [/--delta-rho\b(?!-)/g, "the densities, under Settings"],
  [/(--px-per-mm|px_per_mm)/g, "the scale"],
  [/(--temperature-c|temperature_c)/g, "the temperature"],
  [/needle_mm/g, "the needle's diameter"],
  [/delta_rho/g, "the density difference"],
  [/drop_density/g, "the drop's density"],
  [/ambient_density/g, "the density around the drop"],
  [/^roi\b/, "the region"],
];

/** @param {string} message */
export function plainWords(message) {
  const text = PAGE_WORDS.reduce((done, [option, words]) => done.replace(option, words), message.trim());
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/**
 * @param {string} id
 * @returns {any} whichever kind of element it is
 */
export function byId(id) {
  return document.getElementById(id);
}

/** Writing the same text again would undo a selection, and be read aloud again.
 * @param {Element} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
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
    if (!response.ok) throw Object.assign(new Error(await response.text()), {name: "Refusal"});
    return await response.json();
  } finally {
    clearTimeout(timer);
  }
}

/**
 * @param {object} command a tensio.v1.Request
 * @returns {Promise<string>} why it was refused; empty if it was not
 */
export async function tryRequest(command) {
  try {
    return plainWords((await fetchJson("page/request", posting(command), REQUEST_TIMEOUT_MS)).error || "");
  } catch (error) {
    return error instanceof Error && error.name === "Refusal" ? plainWords(error.message) : "The service does not answer";
  }
}

/** @param {string} refusal empty to take the last one away */
export function showRefusal(refusal) {
  byId("refusal").hidden = !refusal;
  setText(byId("refusal").firstChild, refusal);
}

/**
 * A refusal is shown at the top of the page.
 * @param {object} command
 */
export async function request(command) {
  const refusal = await tryRequest(command);
  showRefusal(refusal);
  return !refusal;
}
