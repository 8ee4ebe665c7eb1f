// Recording, marks, downloads and the replay's transport.
import {byId, fieldOf, setText, within} from "./dom.js";
import {changeSettings, request} from "./service.js";

/** @type {import("./service.js").Status} */
let status = {state: "waiting", stage: ""};
let isSeeking = false;

const recording = byId("recording", HTMLFormElement);
const seek = byId("seek", HTMLInputElement);

/** @param {boolean} isStill */
function showReplay(isStill) {
  byId("replay").hidden = status.speed === undefined || isStill;
  if (status.speed === undefined) return;
  setText(byId("play"), status.state === "running" ? "Pause" : status.state === "ended" ? "Again" : "Play");
  byId("back", HTMLButtonElement).disabled = !status.frame;
  byId("step", HTMLButtonElement).disabled = status.state === "ended";
  const timeS = status.time_s;
  seek.hidden = timeS === undefined;
  if (!isSeeking) {
    const endS = Math.max(status.end_s || 0, timeS || 0);
    Object.assign(seek, {min: status.start_s || 0, max: endS, value: timeS});
    setText(byId("position"), timeS === undefined ? `picture ${Number(status.frame) + 1}`
      : `${timeS.toFixed(2)}${status.end_s ? ` of ${endS.toFixed(2)}` : ""} s`);
  }
  const speed = byId("speed", HTMLSelectElement);
  if (![...speed.options].some((option) => Number(option.value) === status.speed))
    speed.add(new Option(`${status.speed}×`, String(status.speed)));
  if (document.activeElement !== speed) speed.value = String(status.speed);
}

/** @param {import("./service.js").State} state */
export function showControls(state) {
  status = state.status;
  showReplay(state.isStill);
  const idle = status.state === "ended" || status.state === "waiting";
  setText(byId("record"), status.recording ? "Stop recording" : "Record");
  setText(byId("recording-name"), `● ${status.recording}${status.recording_frames ? ", with frames" : ""}`);
  byId("recording-name").hidden = !status.recording;
  fieldOf(recording, "name").hidden = Boolean(status.recording);
  within(recording, "label").hidden = Boolean(status.recording) || status.stage === "replay";
  byId("record", HTMLButtonElement).disabled = within(byId("mark"), "button", HTMLButtonElement).disabled = idle;
  byId("save-moduli").setAttribute("aria-disabled", String(byId("table-moduli").hidden));
}

recording.addEventListener("submit", async (event) => {
  event.preventDefault();
  const name = fieldOf(recording, "name");
  const start = {sample: name.value.trim(), frames: fieldOf(recording, "frames").checked};
  if (await request(status.recording ? {stop_recording: {}} : {start_recording: start})) name.value = "";
});

byId("mark").addEventListener("submit", async (event) => {
  event.preventDefault();
  const text = fieldOf(byId("mark"), "text");
  if (await request({mark: {text: text.value}})) text.value = "";
});

byId("mark-reference").addEventListener("click", () => changeSettings({skin_reference_s: String(status.time_s)}));
byId("play").addEventListener("click", () => request(status.state === "running" ? {pause: {}} : {resume: {}}));
byId("step").addEventListener("click", () => request({step: {}}));
byId("back").addEventListener("click", async () => {
  const frame = Math.max(Number(status.frame) - 1, 0);
  if (await request({pause: {}})) await request({seek: {frame}});
});
byId("speed").addEventListener("change", () => request({speed: {factor: Number(byId("speed", HTMLSelectElement).value)}}));
within(byId("refusal"), "button").addEventListener("click", () => (byId("refusal").hidden = true));

seek.addEventListener("input", () => {
  isSeeking = true;
  setText(byId("position"), `go to ${Number(seek.value).toFixed(2)} s`);
});
seek.addEventListener("change", async () => {
  await request({seek: {time_s: Number(seek.value)}});
  isSeeking = false;
});

document.addEventListener("keydown", (event) => {
  const typing = event.target instanceof Element && event.target.matches("input:not([type]), [type=search], select, textarea");
  if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
  const targets = document.querySelectorAll(`[aria-keyshortcuts="${CSS.escape(event.key)}"]`);
  const target = [...targets].find((each) => each.getClientRects().length > 0);
  if (!(target instanceof HTMLElement)) return;
  event.preventDefault();
  target.focus();
  target.click();
});
