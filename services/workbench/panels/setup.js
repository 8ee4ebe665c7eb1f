// The source, the needle and the liquids, and the devices.
import {byId, offer, setText, within} from "../../monitor/web/dom.js";
import {OPTIONS, OptionForm} from "../../monitor/web/option_form.js";
import {Refusal, fetchJson, showRefusal} from "../../monitor/web/service.js";
import {attempt, get, on, onUse, post, refreshChoices, saveByName, showFor} from "../web/bench.js";
import {listDevices} from "./camera_device.js";
import {sendCamera} from "./camera_feed.js";

const UPLOAD_PATIENCE_MS = 70000;
// Saved settings cannot name a browser's camera, so the browser remembers the one that it last opened.
const LAST_DEVICE_KEY = "last camera";
/** @type {Record<string, string>} */
const SOURCE_PREFIXES = {file: "File: ", run: "Earlier run: "};

const form = byId("setup-panel", HTMLFormElement);
const options = new OptionForm(form);
/** @type {import("../web/bench.js").Choices | null} */
let choices = null;
/**
 * The edits that the page has made by itself, which give way to a source that another tab opens.
 * @type {object[]}
 */
let suggestions = [];

function chosenSource() {
  const source = choices && choices.sources.find(({id}) => id === options.value("source"));
  return source || {kind: "", modes: ""};
}

function showFields() {
  const {kind, modes} = chosenSource();
  const ports = choices ? choices.ports.map((port) => [port]) : [];
  options.offer("pump", [["", "None"], ...(kind === "rig" ? [["virtual", "The virtual pump"]] : ports)]);
  options.offer("thermostat", [["", "None"], ...ports]);
  setText(byId("camera-modes"), modes && `It has ${modes}.`);
  const isReal = ["camera", "browser"].includes(kind);
  const hasPump = (isReal || kind === "rig") && Boolean(options.value("pump"));
  const hasThermostat = isReal && Boolean(options.value("thermostat"));
  showFor(form, [kind, hasPump && "pump", hasPump && isReal && "real-pump", hasThermostat && "thermostat",
    hasThermostat && options.value("thermostat_model")]);
  const further = OPTIONS.filter(({section, key}) => section === "further" && options.value(key)).map(({label}) => label);
  setText(within(form, "summary"), `Further settings${further.length > 0 ? `, with ${further.join(", ")}` : ""}`);
}

// The virtual pump drives only the virtual rig, and a real pump only a real drop.
function dropAnUnfitPump() {
  const {kind} = chosenSource();
  const isVirtual = options.value("pump") === "virtual";
  if (options.value("pump") && (isVirtual ? ["camera", "browser"] : ["rig"]).includes(kind)) options.edit("pump", "");
}

// Forgets the region, baseline and calibration of one source, which would be wrong for another.
function leaveSource() {
  for (const {key, isOfOneSource} of OPTIONS) if (isOfOneSource && options.value(key)) options.edit(key, "");
  dropAnUnfitPump();
  showFields();
}

// A settings file can name neither the rig nor its pump, but does keep the pump's limits.
function suggestASource() {
  if (!choices || options.value("source")) return;
  options.edit("source", localStorage.getItem(LAST_DEVICE_KEY) !== null ? "browser" : choices.sources[0].id);
  if (chosenSource().kind === "rig" && Object.keys(options.values).length > 0 && !options.value("pump"))
    options.edit("pump", "virtual");
  dropAnUnfitPump();
  suggestions = [options.edits.source, options.edits.pump];
}

/** @param {string} name */
async function loadSettings(name) {
  const {setup, leftOut} = await get("settings", {name});
  const isListed = choices && choices.sources.some(({id}) => id === setup.source);
  if (isListed) options.edit("source", setup.source);
  if (chosenSource().kind === "rig" && !setup.pump) setup.pump = "virtual";
  for (const key of options.fields.keys()) if (key !== "source") options.edit(key, setup[key] || "");
  dropAnUnfitPump();
  showFields();
  const lacking = [...(setup.source && !isListed ? ["its camera"] : []), ...leftOut];
  if (lacking.length > 0) showRefusal(`Not everything in these settings could be used: ${lacking.join(", ")}.`);
}

/** @param {boolean} mayAsk for the user's permission */
async function offerDevices(mayAsk) {
  const select = byId("browser-device", HTMLSelectElement);
  const chosen = select.value || localStorage.getItem(LAST_DEVICE_KEY);
  const devices = await listDevices(mayAsk);
  offer(select, devices.length > 0 ? devices : [["", "The browser will ask"]]);
  if (devices.some(([id]) => id === chosen)) select.value = String(chosen);
}

/** @param {(key: string) => string} value */
function wishesBy(value) {
  return {deviceId: byId("browser-device", HTMLSelectElement).value, size: value("camera_size"), fps: value("fps"),
    exposureMs: value("exposure_ms"), focus: value("focus")};
}

async function open() {
  const openSource = () => options.send((edits) => post("open", {edits}))
    .then(({setup, version}) => options.show(setup, version));
  if (options.value("source") === "browser") {
    await sendCamera(wishesBy((key) => options.value(key)), openSource);
    await offerDevices(false);
    localStorage.setItem(LAST_DEVICE_KEY, byId("browser-device", HTMLSelectElement).value);
  } else {
    await openSource();
    localStorage.removeItem(LAST_DEVICE_KEY);
  }
  await refreshChoices();
  location.hash = "measure";
}

/** @param {File} file */
async function upload(file) {
  const {largestUploadBytes, uploadPieceBytes} = await refreshChoices();
  if (file.size > largestUploadBytes) throw new Refusal(`an upload may have ${largestUploadBytes / 1e9} GB`);
  location.hash = "setup";
  const progress = byId("upload-progress", HTMLProgressElement);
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
    byId("upload", HTMLInputElement).value = "";
  }
  await refreshChoices();
  options.edit("source", source);
  leaveSource();
  await open();
}

on("choices", (fresh) => {
  choices = fresh;
  options.offer("source", fresh.sources.map(({id, kind, name}) => [id, (SOURCE_PREFIXES[kind] || "") + name]));
  options.offer("calibration", [["", "None"], ...fresh.calibrations.map((name) => [`${name}.calibration.toml`, name])]);
  offer(byId("saved-settings", HTMLSelectElement), [["", "Load settings…"], ...fresh.settings.map((name) => [name])]);
  setText(byId("upload-limit"), `It may have ${fresh.largestUploadBytes / 1e9} GB.`);
  setText(byId("folder"), `Everything is kept in ${fresh.folder}`);
  showFields();
});
on("tab", (tab) => tab === "setup" && choices && refreshChoices().catch(() => null));
on("bench-state", ({phase, setup, version}) => {
  for (const [key, edit] of Object.entries(options.edits))
    if (setup.source && suggestions.includes(edit)) delete options.edits[key];
  const isAnotherSource = setup.source !== options.values.source;
  options.show(setup, version);
  if (isAnotherSource && !chosenSource().kind) refreshChoices().catch(() => null);
  suggestASource();
  showFields();
  byId("close-source").hidden = phase === "closed";
  setText(byId("open-source"), phase === "closed" ? "Open" : "Apply");
  for (const id of ["open-source", "close-source", "quit"]) byId(id, HTMLButtonElement).disabled = phase === "running";
});
form.addEventListener("change", ({target}) => {
  const isTheSource = target === options.fields.get("source");
  if (isTheSource || target === byId("browser-device")) leaveSource();
  else showFields();
  if (isTheSource && options.value("source") === "browser") attempt(() => offerDevices(true));
});
offerDevices(false);
onUse("send-from-here", () => sendCamera(wishesBy((key) => options.values[key] || ""), async () => null));
onUse("setup-panel", open);
onUse("close-source", () => post("close"));
onUse("find-cameras", async () => {
  await post("cameras", {network: byId("on-the-network", HTMLInputElement).checked});
  await Promise.all([refreshChoices(), offerDevices(options.value("source") === "browser")]);
});
onUse("save-settings", () => saveByName("settings", {edits: options.edits}));
onUse("quit", () => post("quit"));
byId("settings-name").addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  byId("save-settings").click();
});
byId("saved-settings").addEventListener("change", () => attempt(async () => {
  const name = byId("saved-settings", HTMLSelectElement).value;
  if (!name) return;
  await loadSettings(name);
  byId("settings-name", HTMLInputElement).value = name;
}));

byId("upload").addEventListener("change", () => {
  const [file] = byId("upload", HTMLInputElement).files || [];
  if (file) attempt(() => upload(file));
});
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
