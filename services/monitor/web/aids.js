// What helps to set focus and exposure.
import {colour} from "../../../src/present/report/web/plots.js";
import {byId, setText} from "./dom.js";

// A pixel's own width keeps an edge from being much sharper than this.
const SHARPEST_PX = 0.7;

const EXPOSURE_ADVICE = {
  bright: "Too bright: white is clipped. Shorten the exposure or dim the lamp.",
  dark: "Dark: lengthen the exposure or brighten the lamp.",
};

let bestBlurPx = Infinity;
let wasMeasured = false;

/** @param {import("./picture.js").Picture} picture */
function showFocus({blurPx, poorFocus, sketch}) {
  // A rough figure and a measured one cannot be compared.
  if (wasMeasured !== Boolean(sketch)) bestBlurPx = Infinity;
  wasMeasured = Boolean(sketch);
  bestBlurPx = Math.min(bestBlurPx, blurPx || Infinity);
  byId("focus", HTMLMeterElement).value = blurPx ? SHARPEST_PX / blurPx : 0;
  byId("focus-text").className = poorFocus ? "poor" : "";
  setText(byId("focus-text"), !blurPx ? "No edge to focus on."
    : `Blur ${sketch ? "" : "about "}${blurPx.toFixed(2)} px, best so far ${bestBlurPx.toFixed(2)}. ` +
      (poorFocus ? "Focus on the outline." : "Lower is sharper."));
}

/** @param {import("./picture.js").Picture} picture */
function showExposure({exposure: {bins, lamp, verdict}}) {
  const canvas = byId("histogram", HTMLCanvasElement);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const width = canvas.width / bins.length;
  const tallest = Math.sqrt(Math.max(...bins));
  pen.fillStyle = colour("paper");
  pen.fillRect(0, 0, canvas.width, canvas.height);
  bins.forEach((share, bin) => {
    pen.fillStyle = colour(verdict === "bright" && bin === bins.length - 1 ? "bad" : "muted");
    pen.fillRect(bin * width, canvas.height, width, -canvas.height * Math.sqrt(share) / tallest);
  });
  byId("exposure-text").className = verdict === "good" ? "" : "poor";
  setText(byId("exposure-text"),
    verdict === "good" ? `Good: the light is at ${Math.round(100 * lamp)} % of white.` : EXPOSURE_ADVICE[verdict]);
}

/** @param {import("./picture.js").Picture} picture */
export function showAids(picture) {
  showFocus(picture);
  showExposure(picture);
}
