// Turns a camera's frames into grey levels, and posts them to the service. It is a worker, so that
// drawing plots or waiting in a dialog holds up no frame. src/capture/cameras/browser_camera.h has
// the format of a post.

/**
 * @typedef {{number: number, timeS: number, takenMs: number, width: number, height: number, white: number,
 *   declaresCurve: boolean, pixels: Uint8Array}} GreyFrame
 */

// Past either bound the oldest frame is dropped, and the service counts it from the frames' numbers.
const LONGEST_QUEUE_S = 2;
const MOST_QUEUED_BYTES = 128 << 20;
const HEADER_BYTES = 7 * Float64Array.BYTES_PER_ELEMENT;
const POST_PATIENCE_MS = 10000;

// The camera's own clock may stand still while the computer sleeps, and the wall clock does not.
const LONGEST_PAUSE_MS = 2000;
const STUDIO_WHITE = 235;
const HAS_A_LUMA_PLANE = /^(I4\d\dA?|NV12)$/;

/** @type {GreyFrame[]} */
const queue = [];
/** @type {Uint8Array[]} */
const spare = [];
let planes = new Uint8Array(0);
let address = "";
let mostPostBytes = 0;
let count = 0;
let last = {timestamp: -Infinity, unixMs: Infinity};
let isPosting = false;

/** @param {unknown} error */
function giveUp(error) {
  postMessage({cause: error instanceof Error ? error.message : String(error)});
  close();
}

/**
 * @param {any} frame a VideoFrame
 * @returns {Promise<{pixels: Uint8Array, white: number}>} its luma as it is, or the mix of its colours
 */
async function greyOf(frame) {
  const {width, height} = frame.visibleRect;
  const isYuv = HAS_A_LUMA_PLANE.test(frame.format);
  const options = isYuv || /^(RGB|BGR)[AX]$/.test(frame.format) ? {} : {format: "RGBX"};
  if (planes.length < frame.allocationSize(options)) planes = new Uint8Array(frame.allocationSize(options));
  const [{offset, stride}] = await frame.copyTo(planes, options);
  const pixels = spare.pop() || new Uint8Array(width * height);
  if (pixels.length !== width * height) throw new Error("the picture has changed its size");
  const [red, blue] = String(frame.format).startsWith("BGR") ? [2, 0] : [0, 2];
  for (let y = 0, start = offset; y < height; ++y, start += stride) {
    if (isYuv) pixels.set(planes.subarray(start, start + width), y * width);
    for (let x = 0, at = start; !isYuv && x < width; ++x, at += 4)
      pixels[y * width + x] = (77 * planes[at + red] + 150 * planes[at + 1] + 29 * planes[at + blue] + 128) >> 8;
  }
  return {pixels, white: isYuv && !frame.colorSpace.fullRange ? STUDIO_WHITE : 255};
}

/** Takes as many frames off the queue as one post may have. */
function nextPost() {
  const frameBytes = HEADER_BYTES + queue[0].pixels.length;
  const frames = queue.splice(0, Math.floor(mostPostBytes / frameBytes));
  if (frames.length === 0) throw new Error(`a frame may have ${mostPostBytes - HEADER_BYTES} pixels`);
  // Chromium keeps a copy of each post until it collects garbage, and does not count those copies. Only
  // a new buffer for each post makes it collect; with one that is used again, memory grows by every frame.
  const outgoing = new Uint8Array(frames.length * frameBytes);
  frames.forEach(({number, timeS, takenMs, width, height, white, declaresCurve, pixels}, index) => {
    const ageS = (performance.now() - takenMs) / 1000;
    const header = Float64Array.of(number, timeS, ageS, width, height, white, Number(declaresCurve));
    outgoing.set(new Uint8Array(header.buffer), index * frameBytes);
    outgoing.set(pixels, index * frameBytes + HEADER_BYTES);
    spare.push(pixels);
  });
  return outgoing;
}

// One post at a time keeps the frames in order, and leaves the page its other connections.
async function postAll() {
  for (isPosting = true; queue.length > 0;) {
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), POST_PATIENCE_MS);
    const response = await fetch(address, {method: "POST", headers: {"Content-Type": "application/octet-stream"},
      body: nextPost(), signal: abort.signal});
    const answer = await response.text();
    clearTimeout(timer);
    if (!response.ok) throw new Error(response.status === 400 ? JSON.parse(answer).words : answer.trim());
  }
  isPosting = false;
}

/** @param {any} frame a VideoFrame, which this closes */
async function take(frame) {
  try {
    if (Date.now() > last.unixMs + LONGEST_PAUSE_MS) throw new Error("the computer slept, or its camera stood still");
    if (frame.timestamp <= last.timestamp) return;
    last = {timestamp: frame.timestamp, unixMs: Date.now()};
    const {width, height} = frame.visibleRect;
    const timeS = frame.timestamp / 1e6;
    queue.push({number: count++, timeS, takenMs: performance.now(), width, height, ...await greyOf(frame),
      declaresCurve: frame.colorSpace.transfer !== "linear"});
    while (timeS - queue[0].timeS > LONGEST_QUEUE_S || queue.length * width * height > MOST_QUEUED_BYTES)
      spare.push(...queue.splice(0, 1).map(({pixels}) => pixels));
  } finally {
    frame.close();
  }
  if (!isPosting) postAll().catch(giveUp);
}

/** @param {ReadableStream} frames */
async function takeAll(frames) {
  const reader = frames.getReader();
  for (let next; !(next = await reader.read()).done;) await take(next.value);
  throw new Error("the camera was unplugged, or taken away from the page");
}

// The first message says where to post. It has all the frames as a stream, or they come one by one.
addEventListener("message", ({data}) => {
  if (data.address) ({address, mostPostBytes} = data);
  if (data.frames) takeAll(data.frames).catch(giveUp);
  if (data.frame) take(data.frame).then(() => postMessage({}), giveUp);
});
