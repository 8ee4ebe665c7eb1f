// The source, the needle and the liquids, and the devices.
import {byId, fetchJson, plainWords, setText, showRefusal} from "../../monitor/web/service.js";
import {RIVALS} from "../../monitor/web/settings.js";
import {attempt, get, offer, on, onUse, post, refreshChoices, refusal, saveByName, showFor, valuesOf} from "./bench.js";
import {listDevices} from "./camera_device.js";
import {sendCamera} from "./camera_feed.js";

const UPLOAD_PATIENCE_MS = 70000;
// Saved settings cannot name a browser's camera, so the browser remembers the one that it last opened.
const LAST_DEVICE_KEY = "last camera";
/** @type {Record<string, string>} */
const MODEL_NAMES = {
  ne1000: "New Era NE-1000 family", harvard: "Harvard or KD Scientific", grbl: "GRBL board",
  julabo: "Julabo", huber: "Huber", modbus: "Modbus controller", arduino: "Arduino heater",
};

const form = byId("setup-panel");
const fields = /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll("[name]")]);

/** @type {import("./bench.js").Choices | null} */
let choices = null;
/**
 * Those that have no field here, as from the live page or a saved file.
 * @type {Record<string, string>}
 */
let others = {};
let isEdited = false;

function showFields() {
  if (!choices) return;
  const {source, pump, thermostat, thermostat_model: model} = form.elements;
  const {kind, modes} = choices.sources.find(({id}) => id === source.value) || {kind: "rig", modes: ""};
  const ports = choices.ports.map((port) => [port]);
  offer(pump, [["", "None"], ...(kind === "rig" ? [["virtual", "The virtual pump"]] : ports)]);
  offer(thermostat, [["", "None"], ...ports]);
  setText(byId("camera-modes"), modes && `It has ${modes}.`);
  const isReal = ["camera", "browser"].includes(kind);
  const hasPump = (isReal || kind === "rig") && Boolean(pump.value);
  const hasThermostat = isReal && Boolean(thermostat.value);
  showFor(form, [kind, hasPump && "pump", hasPump && isReal && "real-pump", hasThermostat && "thermostat",
    hasThermostat && model.value === "modbus" && "modbus"]);
  const kept = Object.entries(others).map(([key, value]) => `${plainWords(key).replace(/_/g, " ").toLowerCase()} ${value}`);
  byId("other-settings").hidden = kept.length === 0;
  setText(byId("other-settings").firstChild, `Also set: ${kept.join("; ")}.`);
}

/** @param {{setup: Record<string, string>, leftOut: string[]}} saved */
function fill({setup, leftOut}) {
  const missing = [];
  const {source} = form.elements;
  if (setup.source && [...source.options].some(({value}) => value === setup.source)) source.value = setup.source;
  else if (setup.source) missing.push("its camera");
  else if (localStorage.getItem(LAST_DEVICE_KEY) !== null) source.value = "browser";
  showFields();
  // A file keeps no virtual pump, but does keep its limits.
  const values = source.value === "rig" && !setup.source && Object.keys(setup).length > 0 ? {pump: "virtual", ...setup} : setup;
  for (const field of fields.filter((each) => each !== source)) {
    const value = values[field.name] || "";
    const isGauge = field.name === "needle" && value;
    field.value = isGauge ? `${parseInt(value.replace(/^g/i, ""), 10)}G` : value;
    if (!(field instanceof HTMLSelectElement) || field.selectedIndex >= 0) continue;
    field.selectedIndex = 0;
    if (value) missing.push(`its ${field.name.replace(/_/g, " ")}`);
  }
  others = Object.fromEntries(Object.entries(setup).filter(([key]) => !fields.some(({name}) => name === key)));
  showFields();
  isEdited = false;
  const lacking = [...missing, ...leftOut];
  if (lacking.length > 0) showRefusal(`Not everything in these settings could be used: ${lacking.join(", ")}.`);
}

export async function loadPresentSetup() {
  const present = isEdited ? null : await get("setup");
  // The user may have begun to edit while it was on its way.
  if (present && !isEdited) fill(present);
}

function setup() {
  return {setup: {...others, ...valuesOf(form)}};
}

/** @param {boolean} mayAsk for the user's permission */
async function offerDevices(mayAsk) {
  const select = byId("browser-device");
  const chosen = select.value || localStorage.getItem(LAST_DEVICE_KEY);
  const devices = await listDevices(mayAsk);
  offer(select, devices.length > 0 ? devices : [["", "The browser will ask"]]);
  if (devices.some(([id]) => id === chosen)) select.value = chosen;
}

/** @param {Record<string, string>} values */
function wishesIn({camera_size: size = "", fps = "", exposure_ms: exposureMs = "", focus = ""}) {
  return {deviceId: byId("browser-device").value, size, fps, exposureMs, focus};
}

async function open() {
  const wanted = setup();
  if (wanted.setup.source === "browser") {
    await sendCamera(wishesIn(wanted.setup), () => post("open", wanted));
    await offerDevices(false);
    localStorage.setItem(LAST_DEVICE_KEY, byId("browser-device").value);
  } else {
    await post("open", wanted);
    localStorage.removeItem(LAST_DEVICE_KEY);
  }
  isEdited = false;
  await refreshChoices();
  location.hash = "measure";
}

/** @param {File} file */
async function upload(file) {
  const {largestUploadBytes, uploadPieceBytes} = await refreshChoices();
  if (file.size > largestUploadBytes) throw refusal(`an upload may have ${largestUploadBytes / 1e9} GB`);
  location.hash = "setup";
  const progress = byId("upload-progress");
  progress.hidden = false;
  let source = "";
  try {
    for (let offset = 0; !source; offset += uploadPieceBytes) {
      progress.value = offset / Math.max(file.size, 1);
      const query = new URLSearchParams({name: file.name, bytes: String(file.size), offset: String(offset)});
      const piece = {method: "POST", headers: {"Content-Type": "application/octet-stream"},
        body: file.slice(offset, offset + uploadPieceBytes)};
      ({source} = await fetchJson(`bench/upload?${query}`, piece, UPLOAD_PATIENCE_MS));
    }
  } finally {
    progress.hidden = true;
    byId("upload").value = "";
  }
  await refreshChoices();
  form.elements.source.value = source;
  leaveSource();
  await open();
}

// What was drawn on one source's picture, or measured of its camera, is wrong for another's.
function leaveSource() {
  for (const key of ["roi", "baseline", "skin_reference_s"]) delete others[key];
  form.elements.calibration.value = "";
  for (const field of fields.filter(({name}) => name === "fps")) field.value = "";
  isEdited = true;
  showFields();
}

on("choices", (/** @type {import("./bench.js").Choices} */ fresh) => {
  choices = fresh;
  const {source, needle, calibration, pump_model: pumps, thermostat_model: thermostats} = form.elements;
  /** @type {Record<string, string>} */
  const kinds = {file: "File: ", run: "Earlier run: "};
  offer(source, fresh.sources.map(({id, kind, name}) => [id, (kinds[kind] || "") + name]));
  offer(needle, [["", "Not by gauge"], ...fresh.gauges.map(([gauge, mm]) => [`${gauge}G`, `${gauge}G, ${mm.toFixed(2)} mm`])]);
  offer(calibration, [["", "None"], ...fresh.calibrations.map((name) => [`${name}.calibration.toml`, name])]);
  offer(pumps, fresh.pumps.map((name) => [name, MODEL_NAMES[name]]));
  offer(thermostats, fresh.thermostats.map((name) => [name, MODEL_NAMES[name]]));
  offer(byId("saved-settings"), [["", "Load settings…"], ...fresh.settings.map((name) => [name])]);
  byId("all-fluids").replaceChildren(...fresh.fluids.map((name) => new Option(name)));
  setText(byId("upload-limit"), `It may have ${fresh.largestUploadBytes / 1e9} GB.`);
  setText(byId("folder"), `Everything is kept in ${fresh.folder}`);
  showFields();
});
on("tab", (tab) => tab === "setup" && choices && refreshChoices().then(loadPresentSetup).catch(() => null));
on("bench-state", (/** @type {import("./bench.js").BenchState} */ {isOpen, run}) => {
  byId("close-source").hidden = !isOpen;
  setText(byId("open-source"), isOpen ? "Apply" : "Open");
  for (const id of ["open-source", "close-source", "quit"]) byId(id).disabled = Boolean(run);
});

form.addEventListener("input", (/** @type {{target: HTMLInputElement}} */ {target}) => {
  if (!target.name) return;
  isEdited = true;
  for (const rival of target.value ? RIVALS[target.name] || [] : []) {
    if (form.elements[rival]) form.elements[rival].value = "";
    delete others[rival];
  }
});
form.addEventListener("change", (/** @type {{target: HTMLInputElement}} */ {target}) => {
  if (target.name === "source" || target.id === "browser-device") leaveSource();
  else showFields();
  if (target.name === "source" && target.value === "browser") attempt(() => offerDevices(true));
});
offerDevices(false);
onUse("send-from-here", async () => sendCamera(wishesIn((await get("setup")).setup), async () => null));
byId("other-settings").lastElementChild.addEventListener("click", () => {
  others = {};
  isEdited = true;
  showFields();
});
onUse("setup-panel", open);
onUse("close-source", () => post("close"));
onUse("find-cameras", async () => {
  await post("cameras", {network: byId("on-the-network").checked});
  await Promise.all([refreshChoices(), offerDevices(form.elements.source.value === "browser")]);
});
onUse("save-settings", () => saveByName("settings", setup()));
onUse("quit", () => post("quit"));
byId("settings-name").addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  byId("save-settings").click();
});
byId("saved-settings").addEventListener("change", () => attempt(async () => {
  const name = byId("saved-settings").value;
  if (!name) return;
  fill(await get("settings", {name}));
  isEdited = true;
  byId("settings-name").value = name;
}));

byId("upload").addEventListener("change", () => byId("upload").files[0] && attempt(() => upload(byId("upload").files[0])));
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    const {dataTransfer: carried} = /** @type {DragEvent} */ (event);
    if (!carried || !carried.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    if (name !== "drop") return;
    if (carried.files.length === 1) attempt(() => upload(carried.files[0]));
    else showRefusal("Drop one file at a time.");
  });
}
