// Asks the service for its state and its picture, over and over. The service keeps the history, so
// a reload or a lost connection loses nothing, and the page holds no more after a night than at first.
import {showAids} from "./aids.js";
import {showControls} from "./controls.js";
import {byId, within} from "./dom.js";
import {redrawPlots, showDisconnected, showPanels, showPlot} from "./panels.js";
import {showGuides, showPicture} from "./picture.js";
import {showPump} from "./pump.js";
import {Refusal, fetchJson} from "./service.js";
import {showSettings} from "./settings.js";
import {showStops} from "./stop.js";
import {showThermostat} from "./thermostat.js";

const STATE_PAUSE_MS = 250;
const PICTURE_PAUSE_MS = 80;
const LONGEST_PAUSE_MS = 1000;
const RESIDUALS_PAUSE_MS = 400;
const PAUSE_IN_UPDATES = 4;

let revision = "";
let serial = 0;
let runId = "";
let heardMs = performance.now();
let residualsTimer = 0;
/** @type {import("./service.js").Plot | undefined} */
let residuals;

async function updateState() {
  /** @type {import("./service.js").State} */
  let state;
  try {
    state = await fetchJson(`page/state?${new URLSearchParams({window: byId("window", HTMLSelectElement).value, revision})}`);
  } catch (error) {
    return showDisconnected((performance.now() - heardMs) / 1000, error instanceof Refusal ? error.message : "");
  }
  heardMs = performance.now();
  revision = state.revision;
  if (state.status.run_id !== runId) [runId, serial] = [state.status.run_id || "", 0];
  for (const show of [showStops, showPanels, showControls, showPump, showThermostat, showSettings, showGuides]) show(state);
  document.dispatchEvent(new CustomEvent("run-state", {detail: state}));
}

async function updatePicture() {
  if (within(document, "main").hidden) return;
  /** @type {import("./picture.js").Picture | null} */
  const picture = await fetchJson(`page/picture?after=${serial}`).catch(() => null);
  if (!picture) return;
  serial = picture.serial;
  await showPicture(picture);
  showAids(picture);
  ({residuals} = picture);
  // A plot takes far longer to draw than the picture does.
  residualsTimer = residualsTimer || setTimeout(() => {
    residualsTimer = 0;
    showPlot("residuals", residuals);
  }, RESIDUALS_PAUSE_MS);
}

/**
 * Each pause is several times as long as the update before it. So on a slow or busy machine the page
 * shows fewer updates, and leaves the processor to the measuring.
 * @param {() => Promise<void>} update
 * @param {number} pauseMs
 */
function repeat(update, pauseMs) {
  const startMs = performance.now();
  update().finally(() => {
    const wantedMs = document.hidden ? Infinity : Math.max(pauseMs, PAUSE_IN_UPDATES * (performance.now() - startMs));
    setTimeout(() => repeat(update, pauseMs), Math.min(wantedMs, LONGEST_PAUSE_MS));
  });
}

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

function applyTheme() {
  document.documentElement.dataset.theme = localStorage.getItem("theme") || (prefersDark.matches ? "dark" : "light");
  redrawPlots();
  document.dispatchEvent(new Event("theme"));
  serial = 0;
}

prefersDark.addEventListener("change", applyTheme);
byId("theme").addEventListener("click", () => {
  localStorage.setItem("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark");
  applyTheme();
});
byId("window").addEventListener("change", () => sessionStorage.setItem("window", byId("window", HTMLSelectElement).value));
byId("window", HTMLSelectElement).value = sessionStorage.getItem("window") || byId("window", HTMLSelectElement).value;

// The token is now in a cookie, and need not stay on show.
history.replaceState(null, "", location.pathname + location.hash);
applyTheme();
repeat(updateState, STATE_PAUSE_MS);
repeat(updatePicture, PICTURE_PAUSE_MS);
