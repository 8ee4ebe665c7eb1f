// Keeps this tab's camera flowing to the service, for as long as it is the source and the tab is in view.
import {byId, capitalised, setText, within} from "../../monitor/web/dom.js";
import {causeOf, fetchJson, posting} from "../../monitor/web/service.js";
import {on, post} from "../web/bench.js";
import {openDevice} from "./camera_device.js";

/**
 * @typedef {import("./camera_device.js").Wishes} Wishes
 * @typedef {{wishes: Wishes, held: import("./camera_device.js").Held}} Choice
 */

const CHOICE_KEY = "camera";
const RETRY_MS = 1000;
// A state that was asked for before the source was opened may come after it.
const STATE_DELAY_MS = 2000;
// The browser keeps this many frames for a worker that is late. A camera has few buffers to lend.
const MOST_WAITING_FRAMES = 8;

// A tab's own storage outlives a reload, so the camera comes back by itself.
/** @type {Choice | null} */
let choice = JSON.parse(sessionStorage.getItem(CHOICE_KEY) || "null");
/** @type {import("./camera_device.js").Device | null} */
let device = null;
/** @type {{number: number, worker: Worker, stop: () => void} | null} */
let feed = null;
let trouble = "";
let isBusy = false;
let quietUntilMs = 0;
let turn = Promise.resolve();

/** @param {Choice | null} next */
function remember(next) {
  choice = next;
  sessionStorage.setItem(CHOICE_KEY, JSON.stringify(next));
}

/**
 * Browsers other than Chromium give a camera's frames only as a video element shows them.
 * @param {MediaStreamTrack} track
 * @param {Worker} worker
 * @returns {() => void} stops it
 */
function passFramesOneByOne(track, worker) {
  /** @type {any} */
  const video = Object.assign(document.createElement("video"), {muted: true, srcObject: new MediaStream([track])});
  let isAwaited = false;
  const pass = (/** @type {number} */ _now, /** @type {{captureTime?: number, mediaTime: number}} */ times) => {
    video.requestVideoFrameCallback(pass);
    if (isAwaited) return;
    const timestamp = Math.round(times.captureTime ? times.captureTime * 1e3 : times.mediaTime * 1e6);
    const frame = new (/** @type {any} */ (window).VideoFrame)(video, {timestamp});
    isAwaited = true;
    worker.postMessage({frame}, [frame]);
  };
  worker.addEventListener("message", () => (isAwaited = false));
  video.requestVideoFrameCallback(pass);
  video.play().catch(() => null);
  return () => (video.srcObject = null);
}

/**
 * @param {MediaStreamTrack} track
 * @param {Worker} worker
 * @returns {() => void} stops it
 */
function passFrames(track, worker) {
  const {MediaStreamTrackProcessor} = /** @type {any} */ (window);
  if (!MediaStreamTrackProcessor) return passFramesOneByOne(track, worker);
  const copy = track.clone();
  const frames = new MediaStreamTrackProcessor({track: copy, maxBufferSize: MOST_WAITING_FRAMES}).readable;
  worker.postMessage({frames}, [frames]);
  return () => copy.stop();
}

/** @param {string} cause for the service's notice */
function endFeed(cause) {
  if (!feed) return;
  feed.stop();
  feed.worker.terminate();
  fetchJson(`bench/camera/lost?feed=${feed.number}`, {...posting({cause}), keepalive: true}).catch(() => null);
  feed = null;
  trouble = cause;
}

/** @param {string} cause */
function release(cause) {
  endFeed(cause);
  if (device) device.track.stop();
  device = null;
}

/** @param {Choice} wanted */
async function beginFeed({wishes, held}) {
  if (!device || device.track.readyState === "ended") device = await openDevice(wishes, held);
  const {track, name, identity, notFixed} = device;
  remember({wishes: {...wishes, deviceId: track.getSettings().deviceId || ""}, held: device.held});
  const {feed: number, mostPostBytes} = await post("camera/offer", {name, identity,
    notFixed: notFixed.map((control) => control.name + (control.mayBeAbsent ? " (if it has one)" : ""))});
  const worker = new Worker(new URL("workbench/panels/camera_worker.js", document.baseURI), {type: "module"});
  worker.postMessage({address: new URL(`bench/frames?feed=${number}`, document.baseURI).href, mostPostBytes});
  worker.addEventListener("message", ({data}) => data.cause && feed && feed.worker === worker && endFeed(data.cause));
  feed = {number, worker, stop: passFrames(track, worker)};
  trouble = "";
  if (document.hidden) endFeed("the tab that sends it is hidden");
}

/**
 * Opening a camera takes seconds, and nothing else may touch it meanwhile.
 * @param {() => Promise<unknown>} action
 * @param {number} quietMs for how long afterwards the service's states are passed over
 */
function inTurn(action, quietMs) {
  const done = turn.then(async () => {
    isBusy = true;
    try {
      await action();
    } finally {
      isBusy = false;
      quietUntilMs = performance.now() + quietMs;
    }
  });
  turn = done.catch(() => undefined);
  return done;
}

/**
 * Starts to send a camera, unless it is being sent as wished, and then has the service open it.
 * @param {Wishes} wishes
 * @param {() => Promise<unknown>} openSource
 */
export function sendCamera(wishes, openSource) {
  return inTurn(async () => {
    const asNow = choice && {...wishes, deviceId: wishes.deviceId || choice.wishes.deviceId};
    if (!feed || !choice || JSON.stringify(asNow) !== JSON.stringify(choice.wishes)) {
      release("the page is setting its camera up");
      remember(null);
      await beginFeed({wishes, held: {}});
    }
    await openSource();
  }, STATE_DELAY_MS);
}

/** @param {import("../web/bench.js").BenchState["browserCamera"]} camera */
function showCamera({isTheSource, name, feed: number}) {
  const isLost = isTheSource && !number && !isBusy;
  const isElsewhere = isTheSource && Boolean(number) && !feed && !isBusy;
  const notFixed = isTheSource && feed && device ? device.notFixed.map(({name}) => name) : [];
  byId("camera-note").hidden = !isLost && !isElsewhere && notFixed.length === 0;
  setText(within(byId("camera-note"), "span"),
    isLost ? `No page is sending ${name}. ${choice && trouble ? `${capitalised(trouble)}.` : "Its tab has to be in view."}`
      : isElsewhere ? `Another tab is sending ${name}, and has to stay in view.`
        : `The browser could not switch off: ${notFixed.join(", ")}. If the camera has these, they can falsify a modulus.`);
  byId("send-from-here").hidden = !isLost || Boolean(choice);
  setText(byId("browser-mode"), feed && device ? `It gives ${device.mode}. Keep this tab in view.` : "");
}

on("bench-state", ({browserCamera: camera, isChanging}) => {
  if (isChanging) return;
  showCamera(camera);
  if (isBusy || performance.now() < quietUntilMs) return;
  const isTakenOver = Boolean(camera.feed) && Boolean(feed) && camera.feed !== (feed && feed.number);
  if (!camera.isTheSource || isTakenOver) {
    release("the page has closed its camera");
    remember(null);
  } else if (choice && !feed && !camera.feed && !document.hidden) {
    const wanted = choice;
    inTurn(() => beginFeed(wanted), RETRY_MS).catch((error) => (trouble = causeOf(error)));
  }
});

// A browser may slow a hidden tab down or freeze it at any time, so its camera counts as lost at once.
document.addEventListener("visibilitychange", () => document.hidden && endFeed("the tab that sends it is hidden or closed"));
addEventListener("pagehide", () => release("the page that sends it was closed"));
