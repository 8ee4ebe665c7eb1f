// Opens a camera of this computer, and switches off what is automatic in it.
import {Refusal} from "../../monitor/web/service.js";

/**
 * @typedef {{deviceId: string, size: string, fps: string, exposureMs: string, focus: string}} Wishes
 * @typedef {Record<string, number>} Held the values at which the controls were fixed
 * @typedef {{track: MediaStreamTrack, name: string, identity: string, mode: string, held: Held,
 *   notFixed: {name: string, mayBeAbsent?: boolean}[]}} Device
 */

// Automatic controls get this long to settle on the scene, before they are held where they are.
const SETTLING_MS = 1000;
const USUAL_MODE = {width: {ideal: 1280}, height: {ideal: 720}, frameRate: {ideal: 30}};
const EXPOSURE_UNITS_PER_MS = 10;

const CONTROLS = [
  {name: "exposure", mode: "exposureMode", value: "exposureTime", unit: " ms", perUnit: EXPOSURE_UNITS_PER_MS},
  {name: "focus", mode: "focusMode", value: "focusDistance", unit: "", perUnit: 1},
  {name: "white balance", mode: "whiteBalanceMode", value: "colorTemperature", unit: " K", perUnit: 1},
];

/** @type {Record<string, string>} */
const CAUSES = {
  NotAllowedError: "the browser may not use the camera; allow it at the left of the address bar",
  NotFoundError: "the browser finds no camera on this computer",
  NotReadableError: "the camera cannot be started; another program may be using it",
};

/**
 * @param {string} text
 * @param {string} name
 * @returns {number | undefined} nothing for an empty field
 */
function numberIn(text, name) {
  if (!text.trim()) return undefined;
  if (!(Number(text) >= 0 && Number(text) < Infinity)) throw new Refusal(`the ${name} has to be a number, not '${text}'`);
  return Number(text);
}

/** @param {Wishes} wishes */
function constraintsOf({deviceId, size, fps}) {
  const sides = size.trim().match(/^(\d+) *x *(\d+)$/i);
  if (size.trim() && !sides) throw new Refusal(`the size has to be like 1280x720, not '${size}'`);
  const rate = numberIn(fps, "frame rate");
  return {
    ...USUAL_MODE,
    // A picture that the browser had scaled would have other edges.
    resizeMode: {exact: "none"},
    ...(deviceId && {deviceId: {exact: deviceId}}),
    ...(sides && {width: {exact: Number(sides[1])}, height: {exact: Number(sides[2])}}),
    // The margin lets 30 find a camera's 29.97.
    ...(rate && {frameRate: {min: rate * 0.998, ideal: rate, max: rate * 1.002}}),
  };
}

/** @param {MediaTrackConstraints | true} video */
async function openTrack(video) {
  if (!navigator.mediaDevices) {
    throw new Refusal("a browser gives its camera only to a page on localhost or HTTPS; open this page as localhost, " +
      "through a forwarded port if tensio runs on another computer");
  }
  if (!("VideoFrame" in window)) throw new Refusal("this browser cannot give a camera's raw frames; use Chrome or Edge");
  try {
    return (await navigator.mediaDevices.getUserMedia({video})).getVideoTracks()[0];
  } catch (/** @type {any} */ error) {
    if (error.name !== "OverconstrainedError") throw new Refusal(CAUSES[error.name] || `the camera cannot be opened: ${error}`);
    throw new Refusal(error.constraint === "deviceId" ? "that camera is not plugged in"
      : "the camera has no mode of that size and frame rate; empty those fields to get one that it has");
  }
}

/**
 * Sets each control, and reads it back.
 * @param {any} track with the controls of the Image Capture standard, which TypeScript does not know
 * @param {Held} wished which have to be met
 * @param {Held} earlier from an opening before, so that the picture stays as it was
 */
async function fixControls(track, wished, earlier) {
  const offered = track.getCapabilities ? track.getCapabilities() : {};
  const apply = (/** @type {object} */ values) => track.applyConstraints({advanced: [values]}).catch(() => null);
  /** @type {Held} */
  const held = {};
  const notFixed = [];
  for (const {name, mode, value, unit, perUnit} of CONTROLS) {
    const range = offered[value];
    const wanted = [wished[value], earlier[value], track.getSettings()[value]].find((each) => each !== undefined);
    const fixedMode = ["manual", "none"].find((each) => (offered[mode] || []).includes(each));
    if (fixedMode) await apply({[mode]: fixedMode});
    if (fixedMode && range && wanted !== undefined) await apply({[mode]: fixedMode, [value]: wanted});
    const now = track.getSettings();
    const isFixed = Boolean(fixedMode) && now[mode] === fixedMode;
    if (!isFixed) notFixed.push({name: `automatic ${name}`, mayBeAbsent: !offered[mode]});
    if (isFixed && now[value] !== undefined) held[value] = now[value];
    const isMet = isFixed && range && Math.abs(now[value] - wanted) <= Math.max(range.step || 0, 0.01 * wanted);
    if (wished[value] === undefined || isMet) continue;
    throw new Refusal(isFixed && range ? `the camera's ${name} goes from ${range.min / perUnit} to ${range.max / perUnit}${unit}`
      : `the browser cannot set this camera's ${name}; empty that field`);
  }
  if (offered.sharpness) await apply({sharpness: offered.sharpness.min});
  if (offered.sharpness && track.getSettings().sharpness !== offered.sharpness.min) notFixed.push({name: "sharpening"});
  if (track.getSettings().backgroundBlur) notFixed.push({name: "background blur"});
  return {held, notFixed};
}

/**
 * @param {Wishes} wishes
 * @param {Held} earlier
 * @returns {Promise<Device>}
 */
export async function openDevice(wishes, earlier) {
  const exposureMs = numberIn(wishes.exposureMs, "exposure");
  const focus = numberIn(wishes.focus, "focus");
  const wished = {...(exposureMs !== undefined && {exposureTime: exposureMs * EXPOSURE_UNITS_PER_MS}),
    ...(focus !== undefined && {focusDistance: focus})};
  const track = await openTrack(constraintsOf(wishes));
  try {
    await new Promise((resolve) => setTimeout(resolve, SETTLING_MS));
    const controls = await fixControls(track, /** @type {Held} */ (wished), earlier);
    const {deviceId, width, height, frameRate = 0} = track.getSettings();
    return {track, name: track.label || "A camera", identity: `${deviceId} ${width}x${height}`,
      mode: `${width}x${height} at ${Number(frameRate.toPrecision(4))} frames a second`, ...controls};
  } catch (error) {
    track.stop();
    throw error;
  }
}

/**
 * A browser names its cameras only once it has been allowed to use one.
 * @param {boolean} mayAsk
 * @returns {Promise<string[][]>} each camera's id and name
 */
export async function listDevices(mayAsk) {
  const named = async () => (navigator.mediaDevices ? await navigator.mediaDevices.enumerateDevices() : [])
    .filter(({kind, label}) => kind === "videoinput" && label).map(({deviceId, label}) => [deviceId, label]);
  const known = await named();
  if (known.length > 0 || !mayAsk) return known;
  const track = await openTrack(true);
  return named().finally(() => track.stop());
}
