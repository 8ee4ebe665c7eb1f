// The buttons that stop pump and heat. They stand in the header, which never scrolls away, and a
// stop is sent again until the device has confirmed it.
import {byId, capitalised, setText} from "./dom.js";
import {Refusal, fetchJson, posting, sentenceOf, stopKey} from "./service.js";

const ATTEMPT_MS = 2500;
const PAUSE_MS = 200;
const TEXT_FIELDS = "input:not([type]), [type=text], [type=search], textarea";

/**
 * @typedef {{command: string, button: string, words: string, isPending: boolean, note: string}} Stop
 */

/** @type {Stop} */
const pump = {command: "stop_pump", button: "stop-pump", words: "the pump", isPending: false, note: ""};
/** @type {Stop} */
const heat = {command: "stop_heating", button: "stop-heating", words: "the heat", isPending: false, note: ""};

/** @type {import("./service.js").Diagnostic[]} */
let alarms = [];

function showAlarms() {
  const notes = [pump, heat].map(({note}) => note).filter(Boolean);
  const texts = alarms.length > 0 ? alarms.map((alarm) => `Alarm. ${sentenceOf(alarm)}`) : notes;
  byId("alarm").hidden = texts.length === 0;
  setText(byId("alarm"), texts.join(" "));
}

/**
 * A browser keeps separate connections for requests without cookies, and the page makes no other
 * such request, so nothing can fill them. A proxy that needs its cookies gets every second attempt.
 * @param {Stop} stop
 * @param {number} attempt
 * @returns {Promise<string>} why the stop is not confirmed; empty if it is
 */
async function send({command}, attempt) {
  const credentials = attempt % 2 === 0 ? "omit" : "same-origin";
  try {
    const address = `page/stop?${new URLSearchParams({stop_key: stopKey()})}`;
    await fetchJson(address, {...posting({[command]: {}}), credentials}, ATTEMPT_MS);
    return "";
  } catch (error) {
    return error instanceof Refusal ? error.message : "the service has not answered";
  }
}

/** @param {Stop} stop */
async function stopUntilConfirmed(stop) {
  if (stop.isPending) {
    // This press may be newer than a start that the last attempt came too early to cancel.
    send(stop, 0);
    return;
  }
  stop.isPending = true;
  byId(stop.button).setAttribute("aria-busy", "true");
  for (let attempt = 0, cause; (cause = await send(stop, attempt)); ++attempt) {
    stop.note = `Stopping ${stop.words} is not confirmed yet. ${capitalised(cause)}. The page keeps trying; ` +
      "if this stays, switch the device off by hand.";
    showAlarms();
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
  Object.assign(stop, {isPending: false, note: ""});
  byId(stop.button).removeAttribute("aria-busy");
  showAlarms();
}

/** @param {import("./service.js").State} state */
export function showStops({status: {state, dose, thermostat, pump_connected: hasPump}, ...troubles}) {
  alarms = [troubles.pump, troubles.heat].flatMap(({alarm}) => alarm || []);
  showAlarms();
  // While a run starts there may be no pump for a moment, which is just when a stop has to work.
  if (dose || state !== "changing") byId(pump.button).hidden = !dose;
  if (dose) setText(byId(pump.button), hasPump ? "Stop pump" : "Stop programme");
  byId(heat.button).hidden = !thermostat;
  const targetC = thermostat && thermostat.target_c;
  byId("heat-is-on").hidden = targetC === undefined;
  setText(byId("heat-is-on"), targetC === undefined ? "" : `Heat on: ${targetC} °C`);
}

for (const stop of [pump, heat]) byId(stop.button).addEventListener("click", () => stopUntilConfirmed(stop));

// In a field for text, S is a letter, and the key is Alt+S.
document.addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof Element && event.target.matches(TEXT_FIELDS);
  const isTheKey = event.altKey ? event.code === "KeyS" : event.key.toLowerCase() === "s" && !isTyping;
  if (!isTheKey || event.ctrlKey || event.metaKey || event.repeat || byId(pump.button).hidden) return;
  event.preventDefault();
  stopUntilConfirmed(pump);
}, {capture: true});
