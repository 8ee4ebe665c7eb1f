// The pump: a programme's progress, manual dosing and the syringe.
import {byId, request, setText} from "./service.js";

const AT_REST = ["idle", "done", "stopped"];

/** @type {Record<string, string>} */
const ACTIVITIES = {
  idle: "The pump is at rest",
  waiting: "Waiting for a drop to measure",
  dosing: "Dosing",
  done: "The programme is done",
  stopped: "The pump is stopped",
};
const PUMP_PARTS = ["dose-label", "infuse", "withdraw", "syringe"];

/** @param {number} seconds */
export function clock(seconds) {
  const two = (/** @type {number} */ count) => String(Math.floor(count % 60)).padStart(2, "0");
  return `${seconds < 3600 ? Math.floor(seconds / 60) : `${Math.floor(seconds / 3600)}:${two(seconds / 60)}`}:${two(seconds)}`;
}

/** @param {import("./service.js").Dose} dose */
function describe(dose) {
  if (dose.alarm) return "The pump may still be running";
  if (dose.fault) return `Safety stop: ${dose.fault.split(":")[0]}`;
  if (ACTIVITIES[dose.state] || !dose.step_text) return ACTIVITIES[dose.state] || "";
  // A wait for a temperature has only its limit, which says little of how long it will take.
  const left = dose.remaining_s && dose.state !== "tempering" ? ` · up to ${clock(dose.remaining_s)} left` : "";
  return `Step ${dose.step} of ${dose.steps}: ${dose.step_text}${dose.state === "settling" ? ", settling" : ""}${left}`;
}

/** @param {import("./service.js").State} state */
export function showPump({status, plunger}) {
  const dose = status.dose;
  byId("pump").hidden = !dose;
  if (!dose) return;
  const busy = !AT_REST.includes(dose.state);
  const hasPump = Boolean(status.pump_connected);
  for (const id of PUMP_PARTS) byId(id).hidden = !hasPump;
  setText(byId("pump-text"), hasPump ? describe(dose) : describe(dose).replace("The pump", "The programme"));
  setText(byId("pump-rate"), dose.stale ? plunger : `${dose.rate_ul_per_s.toFixed(2)} µL/s · ${plunger}`);
  byId("refilled").hidden = busy;
  byId("progress").hidden = !busy || !dose.total_s;
  byId("progress").value = dose.total_s && dose.remaining_s !== undefined ? 1 - dose.remaining_s / dose.total_s : 0;
  byId("dosing").hidden = busy;
  byId("start-program").hidden = !status.program_loaded;
}

/** @param {number} sign */
function dose(sign) {
  if (byId("dose-volume").reportValidity()) request({dose: {volume_ul: sign * byId("dose-volume").valueAsNumber}});
}

byId("infuse").addEventListener("click", () => dose(1));
byId("withdraw").addEventListener("click", () => dose(-1));
byId("start-program").addEventListener("click", () => request({start_program: {}}));
byId("refilled").addEventListener("click", () => request({refilled: {}}));
