// The steps of a programme as the editor holds them, and as its file has them.

/**
 * Values are as they were typed, with shares in percent.
 * @typedef {{kind: string, values: Record<string, string>, steps: Step[]}} Step
 * @typedef {{label: string, hint?: string, isShare?: boolean, isList?: boolean, choices?: string[]}} Key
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

/** @type {Record<string, Key>} */
const KEYS = {
  drops: {label: "Drops to shed"},
  worthington: {label: "Grow to Worthington"},
  volume_mm3: {label: "Or to a volume, mm³"},
  rate_ul_s: {label: "Rate, µL/s", hint: "0.5"},
  max_volume_ul: {label: "Shed within, µL"},
  drift_mn_per_m_min: {label: "Drift under, mN/m a min", hint: "0.1"},
  window_seconds: {label: "Judged over, s", hint: "60"},
  max_seconds: {label: "At the most, s"},
  skin_reference: {label: "A skin's reference", choices: ["", "true"]},
  seconds: {label: "For, s"},
  quantity: {label: "Keeping", choices: ["", "area", "volume", "tension", "nothing"]},
  frequency_hz: {label: "Frequency, Hz"},
  frequencies_hz: {label: "Frequencies, Hz", isList: true},
  amplitude: {label: "Amplitude, % of area", isShare: true},
  amplitudes: {label: "Amplitudes, % of area", isShare: true, isList: true},
  from_amplitude: {label: "From, % of area", isShare: true},
  to_amplitude: {label: "To, % of area", isShare: true},
  cycles: {label: "Cycles"},
  rest_seconds: {label: "Rest after each, s", hint: "0"},
  change: {label: "Change, % of area", isShare: true},
  period_seconds: {label: "Period, s"},
  celsius: {label: "Temperature, °C"},
  temperatures_c: {label: "Temperatures, °C", isList: true},
  times: {label: "Times"},
};

/**
 * A file may have keys that a new step does not show.
 * @param {string} key
 */
export function keyOf(key) {
  return KEYS[key] || {label: key.replace(/_/g, " ")};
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
 * @param {boolean} isShare
 */
function tomlValue(typed, isShare) {
  const text = typed.trim().replace("−", "-");
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return text === "true" ? text : JSON.stringify(text);
  return String(Number((Number(text) / (isShare ? 100 : 1)).toPrecision(12)));
}

/**
 * @param {Step[]} steps
 * @returns {string}
 */
function tables(steps, heading = "step") {
  return steps.map(({kind, values, steps: inner}) => {
    const lines = Object.entries(values).filter(([, text]) => text.trim()).map(([key, text]) => {
      const {isList, isShare = false} = keyOf(key);
      const items = isList ? text.trim().split(/[,;]?\s+|[,;]/).filter(Boolean) : [text];
      const written = items.map((item) => tomlValue(item, isShare)).join(", ");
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
      const shown = (/** @type {any} */ item) => (keyOf(key).isShare ? Number((100 * item).toPrecision(12)) : item);
      values[key] = value === false ? "" : [value].flat().map(shown).join(", ");
    }
    return {kind: each.kind.toLowerCase(), values, steps: stepsIn(each)};
  });
}
