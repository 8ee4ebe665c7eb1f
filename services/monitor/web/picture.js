// The picture with edge, fit and holder on it, and drawing a region or a baseline there. Places are
// in the frame's own pixels, with (0, 0) at the middle of the first.
import {byId, setText, within} from "./dom.js";
import {changeSettings} from "./service.js";

/**
 * @typedef {number[]} Point
 * @typedef {{edge: Point[], leftOut: Point[], fit: Point[], holder: Point[][], surroundings: number[]}} Sketch
 * @typedef {{serial: number, frame: number, width: number, height: number, jpeg: string,
 *   sketch: Sketch | null, residuals: import("./service.js").Plot, residualPx: number | null,
 *   blurPx: number | null, poorFocus: boolean,
 *   exposure: {bins: number[], lamp: number, verdict: "good" | "bright" | "dark"}}} Picture
 */

const CLOSE_UP_PX = 48;
const SHORTEST_DRAG_PX = 4;
const HELP = {
  roi: "Drag a box around the drop and some of its holder.",
  baseline: "Drag along the baseline or the needle's tip.",
};


const canvas = byId("picture", HTMLCanvasElement);
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** @type {{picture: Picture, image: HTMLImageElement} | null} */
let shown = null;
/** @type {Record<string, string>} */
let settings = {};
/** @type {"roi" | "baseline" | null} */
let tool = null;
/** @type {Point[] | null} */
let drag = null;
/**
 * Left, top, width and height of what is in view.
 * @type {number[]}
 */
let box = [];
let toCanvas = new DOMMatrix();

/** @param {string} name of the key's entry */
function swatch(name) {
  return getComputedStyle(within(byId("key"), `.${name}`)).getPropertyValue("--swatch");
}

/**
 * It follows the drop only once that has moved well off, or the view would swing with it.
 * @param {Picture} picture
 */
function aim({sketch, width, height}) {
  const view = tool || !sketch ? "whole" : byId("view", HTMLSelectElement).value;
  let wanted = [0, 0, width, height];
  if (sketch && view === "drop") wanted = sketch.surroundings;
  if (sketch && view === "edge") {
    const [x, y] = sketch.fit[Math.floor(sketch.fit.length * 0.72)];
    wanted = [x - CLOSE_UP_PX / 2, y - CLOSE_UP_PX / 2, CLOSE_UP_PX, CLOSE_UP_PX];
  }
  const slack = {whole: 0, drop: 0.15, edge: 0.3}[String(view)] || 0;
  if (wanted.some((side, i) => !(Math.abs(side - box[i]) <= slack * wanted[2]))) box = wanted;
  const zoom = Math.min(canvas.width / box[2], canvas.height / box[3]);
  toCanvas = new DOMMatrix().translate(canvas.width / 2, canvas.height / 2).scale(zoom)
    .translate(0.5 - box[0] - box[2] / 2, 0.5 - box[1] - box[3] / 2);
}

/**
 * @param {Point[]} points
 * @param {string} style
 * @param {number} width on the screen
 */
function stroke(points, style, width) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  Object.assign(pen, {strokeStyle: style, lineWidth: width * devicePixelRatio / toCanvas.a});
  pen.stroke();
}

/** @param {Sketch} sketch */
function drawSketch(sketch) {
  const radius = 2.2 * devicePixelRatio / toCanvas.a;
  for (const [name, points] of Object.entries({"edge": sketch.edge, "left-out": sketch.leftOut})) {
    pen.beginPath();
    for (const [x, y] of points) {
      pen.moveTo(x + radius, y);
      pen.arc(x, y, radius, 0, 2 * Math.PI);
    }
    pen.fillStyle = swatch(name);
    pen.fill();
  }
  stroke(sketch.fit, swatch("fit"), 1.2);
  for (const line of sketch.holder) stroke(line, swatch("holder"), 2);
}

/**
 * Dark under light, to show on any ground.
 * @param {Point[]} points
 */
function drawGuide(points) {
  stroke(points, "#000", 3);
  stroke(points, "#fff", 1.2);
}

/** @param {Point[]} corners */
function outlineOf([[left, top], [right, bottom]]) {
  return [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
}

/** @param {Picture} picture */
function drawGuides(picture) {
  const [roi, baseline] = [settings.roi, settings.baseline].map((text) => (text ? text.split(",").map(Number) : []));
  if (roi.length === 4) drawGuide(outlineOf([[roi[0], roi[1]], [roi[0] + roi[2], roi[1] + roi[3]]]));
  if (baseline.length === 4) drawGuide([baseline.slice(0, 2), baseline.slice(2)]);
  if (baseline.length === 1) drawGuide([[0, baseline[0]], [picture.width, baseline[0]]]);
  if (drag) drawGuide(tool === "roi" ? outlineOf(drag) : drag);
}

function draw() {
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (!shown) return;
  const {picture, image} = shown;
  aim(picture);
  pen.setTransform(toCanvas);
  pen.imageSmoothingEnabled = box[2] > CLOSE_UP_PX;
  pen.drawImage(image, -0.5, -0.5, picture.width, picture.height);
  if (picture.sketch) drawSketch(picture.sketch);
  drawGuides(picture);
}

/** @param {Picture} picture */
export async function showPicture(picture) {
  const image = new Image();
  await new Promise((done) => Object.assign(image, {onload: done, onerror: done, src: picture.jpeg}));
  shown = {picture, image};
  byId("no-picture").hidden = true;
  const misfit = picture.residualPx ? ` · ${picture.residualPx.toFixed(3)} px rms` : "";
  setText(byId("picture-note"), `frame ${picture.frame}${misfit}`);
  draw();
}

/** @param {import("./service.js").State} state */
export function showGuides(state) {
  const values = state.settings.values || {};
  const changed = values.roi !== settings.roi || values.baseline !== settings.baseline;
  settings = values;
  byId("clear-drawn", HTMLButtonElement).disabled = !values.roi && !values.baseline;
  const hasFrames = state.status.stage !== "replay";
  for (const id of ["tools", "view", "key", "aids"]) byId(id).hidden = !hasFrames;
  setText(byId("no-picture"), hasFrames ? "Waiting for a picture" : "Recorded numbers are being replayed, without pictures");
  if (changed) draw();
}

/** @param {"roi" | "baseline" | null} chosen */
function setTool(chosen) {
  [tool, drag] = [chosen, null];
  for (const name of Object.keys(HELP)) byId(`draw-${name}`).setAttribute("aria-pressed", String(name === tool));
  canvas.classList.toggle("drawing", Boolean(tool));
  byId("drawing-help").hidden = !tool;
  setText(byId("drawing-help"), tool ? `${HELP[tool]} Or type it under Settings.` : "");
  draw();
}

/** @param {PointerEvent} event */
function placeOf(event) {
  const {x, y} = toCanvas.inverse().transformPoint({x: event.offsetX * devicePixelRatio, y: event.offsetY * devicePixelRatio});
  const {width, height} = shown ? shown.picture : {width: 0, height: 0};
  return [Math.min(Math.max(x, 0), width), Math.min(Math.max(y, 0), height)];
}

canvas.addEventListener("pointerdown", (event) => {
  if (!tool || !shown) return;
  canvas.setPointerCapture(event.pointerId);
  drag = [placeOf(event), placeOf(event)];
});
canvas.addEventListener("pointermove", (event) => {
  if (!drag) return;
  drag[1] = placeOf(event);
  draw();
});
canvas.addEventListener("pointerup", (event) => {
  if (!drag || !tool) return;
  const [[x1, y1], [x2, y2]] = [drag[0], placeOf(event)];
  const numbers = tool === "roi"
    ? [Math.min(x1, x2), Math.min(y1, y2), Math.abs(x2 - x1), Math.abs(y2 - y1)].map(Math.round)
    : [x1, y1, x2, y2].map((place) => place.toFixed(1));
  if (Math.hypot(x2 - x1, y2 - y1) > SHORTEST_DRAG_PX) changeSettings({[tool]: numbers.join()});
  setTool(null);
});

byId("draw-roi").addEventListener("click", () => setTool(tool === "roi" ? null : "roi"));
byId("draw-baseline").addEventListener("click", () => setTool(tool === "baseline" ? null : "baseline"));
byId("clear-drawn").addEventListener("click", () => changeSettings({roi: "", baseline: ""}));
byId("view").addEventListener("change", () => {
  box = [];
  draw();
});
document.addEventListener("keydown", (event) => event.key === "Escape" && setTool(null));
new ResizeObserver(draw).observe(canvas);
