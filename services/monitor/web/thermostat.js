// The thermostat: its reading, and a target by hand.
import {byId, setText} from "./dom.js";
import {request} from "./service.js";

/** @param {import("./service.js").Thermostat} thermostat */
function describe({temperature_c: celsius, target_c: target, steady, alarm, on}) {
  const reading = celsius === undefined ? "No temperature" : `${celsius.toFixed(2)} °C`;
  if (alarm) return `${reading} · it may still be heating`;
  if (target === undefined) return `${reading} · ${on ? "on, but not by tensio" : "tensio is not heating"}`;
  return `${reading} · ${steady ? "steady at" : "going to"} ${target} °C`;
}

/** @param {import("./service.js").State} state */
export function showThermostat({status}) {
  const thermostat = status.thermostat;
  byId("thermostat").hidden = !thermostat;
  if (!thermostat) return;
  setText(byId("heat-text"), describe(thermostat));
  const details = [];
  if (thermostat.drift_k_per_min !== undefined) details.push(`${thermostat.drift_k_per_min.toFixed(2)} K/min`);
  if (thermostat.power !== undefined) details.push(`power ${(100 * thermostat.power).toFixed(0)} %`);
  setText(byId("heat-drift"), details.join(" · "));
  byId("heat").hidden = status.dose !== undefined && status.dose.state === "tempering";
}

byId("heat").addEventListener("submit", (event) => {
  event.preventDefault();
  request({heat: {celsius: byId("heat-target", HTMLInputElement).valueAsNumber}});
});
