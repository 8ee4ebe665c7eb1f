// The pump: a programme's progress, manual dosing and the syringe.
import {byId, setText} from "./dom.js";
import {request} from "./service.js";

const AT_REST = ["idle", "done", "stopped"];

/** @type {Record<string, string>} */
const ACTIVITIES = {
  waiting: "Waiting for a drop to measure",
  dosing: "Dosing",
  done: "The programme is done",
};
const PUMP_PARTS = ["dose-label", "infuse", "withdraw", "syringe"];

/** @param {number} seconds */
export function clock(seconds) {
  const two = (/** @type {number} */ count) => String(Math.floor(count % 60)).padStart(2, "0");
  return `${seconds < 3600 ? Math.floor(seconds / 60) : `${Math.floor(seconds / 3600)}:${two(seconds / 60)}`}:${two(seconds)}`;
}

/**
 * @param {import("./service.js").Dose} dose
 * @param {import("./service.js").Trouble} trouble
 * @param {string} subject the pump or, without one, the programme
 */
function describe(dose, {alarm, fault}, subject) {
  if (alarm) return `${subject} may still be running`;
  if (fault) return `Safety stop: ${fault.name}`;
  if (dose.state === "idle" || dose.state === "stopped") return `${subject} is ${dose.state === "idle" ? "at rest" : "stopped"}`;
  if (ACTIVITIES[dose.state] || !dose.step_text) return ACTIVITIES[dose.state] || "";
  // A wait for a temperature has only its limit, which says little of how long it will take.
  const left = dose.remaining_s && dose.state !== "tempering" ? ` · up to ${clock(dose.remaining_s)} left` : "";
  return `Step ${dose.step} of ${dose.steps}: ${dose.step_text}${dose.state === "settling" ? ", settling" : ""}${left}`;
}

/** @param {import("./service.js").State} state */
export function showPump({status, plunger, pump}) {
  const dose = status.dose;
  byId("pump").hidden = !dose;
  if (!dose) return;
  const busy = !AT_REST.includes(dose.state);
  const hasPump = Boolean(status.pump_connected);
  for (const id of PUMP_PARTS) byId(id).hidden = !hasPump;
  setText(byId("pump-text"), describe(dose, pump, hasPump ? "The pump" : "The programme"));
  setText(byId("pump-rate"), dose.stale ? plunger : `${dose.rate_ul_per_s.toFixed(2)} µL/s · ${plunger}`);
  byId("refilled").hidden = busy;
  byId("progress").hidden = !busy || !dose.total_s;
  byId("progress", HTMLProgressElement).value =
    dose.total_s && dose.remaining_s !== undefined ? 1 - dose.remaining_s / dose.total_s : 0;
  byId("dosing").hidden = busy;
  byId("start-program").hidden = !status.program_loaded;
}

/** @param {number} sign */
function dose(sign) {
  const volume = byId("dose-volume", HTMLInputElement);
  if (volume.reportValidity()) request({dose: {volume_ul: sign * volume.valueAsNumber}});
}

byId("infuse").addEventListener("click", () => dose(1));
byId("withdraw").addEventListener("click", () => dose(-1));
byId("start-program").addEventListener("click", () => request({start_program: {}}));
byId("refilled").addEventListener("click", () => request({refilled: {}}));
