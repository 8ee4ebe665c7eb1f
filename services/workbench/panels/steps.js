// The steps of a programme as the editor holds them, and as its file has them.
import {definitionsIn} from "../../monitor/web/option_form.js";

/**
 * Values are as they were typed, with shares in percent.
 * @typedef {{kind: string, values: Record<string, string>, steps: Step[]}} Step
 */

/**
 * Each has its name, and the keys that a new one starts with.
 * @type {Record<string, [string, Record<string, string>]>}
 */
export const KINDS = {
  fresh_drop: ["Fresh drop", {drops: "1", worthington: "0.5", volume_mm3: "", rate_ul_s: "1", max_volume_ul: "40"}],
  grow: ["Grow the drop", {worthington: "0.5", volume_mm3: "", rate_ul_s: ""}],
  equilibrium: ["Wait for equilibrium",
    {drift_mn_per_m_min: "0.1", window_seconds: "60", max_seconds: "3600", skin_reference: ""}],
  hold: ["Hold", {seconds: "60", quantity: "", skin_reference: ""}],
  sine: ["Oscillate", {frequency_hz: "0.1", amplitude: "5", cycles: "6"}],
  frequency_sweep: ["Frequency sweep", {frequencies_hz: "0.5, 0.2, 0.1, 0.05", amplitude: "5", cycles: "6", rest_seconds: ""}],
  amplitude_sweep: ["Amplitude sweep", {amplitudes: "2, 5, 10", frequency_hz: "0.1", cycles: "6", rest_seconds: ""}],
  step: ["Step in area", {change: "5", seconds: "60"}],
  ramp: ["Ramp in area", {change: "-20", seconds: "60"}],
  compression: ["Compression cycles", {change: "-20", period_seconds: "10", cycles: "5"}],
  temperature: ["Go to a temperature", {celsius: "25", window_seconds: "", max_seconds: "", quantity: ""}],
  temperature_sweep: ["Temperature sweep", {temperatures_c: "20, 25, 30", window_seconds: "", max_seconds: "", quantity: ""}],
  heat_off: ["Heat off", {}],
  repeat: ["Repeat", {times: "3"}],
};

const KEYS = definitionsIn("step-keys");

/** @param {string} key */
export function keyOf(key) {
  return /** @type {import("../../monitor/web/option_form.js").Definition} */ (KEYS.find((each) => each.key === key));
}

/**
 * @param {string} kind
 * @returns {Step}
 */
export function newStep(kind) {
  return {kind, values: {...KINDS[kind][1]}, steps: []};
}

/**
 * What is no number goes as text, for the service to refuse.
 * @param {string} typed
 * @param {number} shownPerStored
 */
function tomlValue(typed, shownPerStored) {
  const text = typed.trim().replace("−", "-");
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return text === "true" ? text : JSON.stringify(text);
  return String(Number((Number(text) / shownPerStored).toPrecision(12)));
}

/**
 * @param {Step[]} steps
 * @returns {string}
 */
function tables(steps, heading = "step") {
  return steps.map(({kind, values, steps: inner}) => {
    const lines = Object.entries(values).filter(([, text]) => text.trim()).map(([key, text]) => {
      const {type, shownPerStored} = keyOf(key);
      const isList = type === "numbers";
      const items = isList ? text.trim().split(/[,;]?\s+|[,;]/).filter(Boolean) : [text];
      const written = items.map((item) => tomlValue(item, shownPerStored)).join(", ");
      return `${key} = ${isList ? `[${written}]` : written}\n`;
    });
    return `\n[[${heading}]]\nkind = "${kind}"\n${lines.join("")}${tables(inner, `${heading}.step`)}`;
  }).join("");
}

/** @param {Step[]} steps */
export function programmeText(steps) {
  return `version = 1\n${tables(steps)}`;
}

/**
 * @param {{step?: any[]}} table a programme's file, as JSON
 * @returns {Step[]}
 */
export function stepsIn(table) {
  return (table.step || []).map((each) => {
    const values = Object.fromEntries(Object.keys(KINDS[each.kind.toLowerCase()][1]).map((key) => [key, ""]));
    for (const [key, value] of Object.entries(each).filter(([name]) => name !== "kind" && name !== "step")) {
      const shown = (/** @type {unknown} */ item) =>
        (typeof item === "number" ? Number((keyOf(key).shownPerStored * item).toPrecision(12)) : String(item).toLowerCase());
      values[key] = value === false ? "" : [value].flat().map(shown).join(", ");
    }
    return {kind: each.kind.toLowerCase(), values, steps: stepsIn(each)};
  });
}
