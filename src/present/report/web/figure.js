// A plot as a vector figure for a journal: one column wide, black on white, with 8-point letters.
// Its unit is a quarter of a millimetre.

/** @typedef {import("./plots.js").Plot} FigurePlot */

const SVG = "http://www.w3.org/2000/svg";
const COLUMN_UNITS = 340;
const FRAME_UNITS = 200;
const LETTER = 11.3;
const LEFT = 56;
const KEY_ROW = 14;

/**
 * Where a plot's axis has only a unit, by the plot's id.
 * @type {Record<string, string>}
 */
const QUANTITIES = {
  sweep: "Modulus", isotherm: "Tension", cycles: "Tension", local: "Tension", tension: "Tension", area: "Area",
};
/** @type {Record<string, string>} */
const SYMBOLS = {
  Time: "t", Age: "t", Frequency: "f", Tension: "γ", Area: "A", Volume: "V", Temperature: "T", Concentration: "c",
  "Contact angle": "θ", "Surface pressure": "Π", Density: "ρ", "Area strain": "ΔA/A",
};

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} text never read as markup
 */
function draw(parent, tag, attributes, text = "") {
  const shape = parent.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes))
    shape.setAttribute(name, typeof value === "number" ? String(Number(value.toFixed(2))) : value);
  // XML has no place for control characters.
  shape.textContent = [...text].map((letter) => (letter < " " || letter === "\uffff" ? " " : letter)).join("");
  return shape;
}

/**
 * "Time, s" becomes "Time t (s)".
 * @param {Element} parent
 * @param {string} label
 * @param {Record<string, string | number>} place
 */
function drawAxisLabel(parent, label, place) {
  const [, name, unit] = /^([^,(]+), ([^,]+)$/.exec(label) || ["", label, ""];
  const text = draw(parent, "text", {...place, "text-anchor": "middle"}, SYMBOLS[name] ? `${name} ` : name);
  if (SYMBOLS[name]) draw(text, "tspan", {"font-style": "italic"}, SYMBOLS[name]);
  if (unit) text.append(` (${unit})`);
}

/**
 * @param {number[]} values
 * @param {number[] | null} given
 * @param {boolean} isLog
 */
function scaleOf(values, given, isLog) {
  const warp = isLog ? Math.log10 : Number;
  const warped = (given || values).map((value) => warp(value)).filter(Number.isFinite);
  let least = warped.reduce((one, other) => Math.min(one, other), warped.length ? Infinity : 0);
  let most = warped.reduce((one, other) => Math.max(one, other), least);
  const margin = most > least ? (given ? 0 : 0.06 * (most - least)) : Math.abs(least) * 0.05 || 1;
  [least, most] = [least - margin, most + margin];
  const power = 10 ** Math.floor(Math.log10((most - least) / 6));
  const step = power * ([1, 2, 5].find((factor) => (most - least) / (factor * power) <= 7) || 10);
  const ticks = [];
  if (isLog) {
    for (let decade = Math.floor(least); decade <= most; decade++) {
      for (let digit = 1; digit < 10; digit++)
        ticks.push({value: digit * 10 ** decade, isNamed: digit === 1 || (most - least < 2.5 && [2, 5].includes(digit))});
    }
  } else {
    for (let i = 0; i < 10; i++) ticks.push({value: (Math.ceil(least / step) + i) * step, isNamed: true});
  }
  const share = (/** @type {number} */ value) => (warp(value) - least) / (most - least);
  const decimals = Math.min(Math.max(Math.ceil(-Math.log10(step) - 1e-9), 0), 20);
  const name = (/** @type {number} */ value) =>
    (isLog ? String(Number(value.toPrecision(3))) : value.toFixed(decimals)).replace("-", "−");
  return {share, name, ticks: ticks.filter(({value}) => share(value) > -1e-9 && share(value) < 1 + 1e-9)};
}

/**
 * @param {Element} parent
 * @param {import("./plots.js").Series} series
 * @param {string} ink
 * @param {(number[] | null)[]} points each with the ends of its error bar, if it has one
 */
function drawSeries(parent, {style, colour}, ink, points) {
  if (style === "line" || style === "thin") {
    const path = points.map((point, i) =>
      (point ? `${points[i - 1] ? "L" : "M"}${point[0].toFixed(2)} ${point[1].toFixed(2)}` : ""));
    draw(parent, "path", {d: path.join(""), fill: "none", stroke: ink, "stroke-linejoin": "round",
      "stroke-width": style === "line" ? 1.3 : 0.8});
    return;
  }
  // Storage and loss stay apart in grey print too.
  const fill = style === "rings" || colour === "loss" ? "#fff" : ink;
  for (const [x, y, low, high] of /** @type {number[][]} */ (points.filter(Boolean))) {
    if (low !== undefined) {
      const cap = (/** @type {number} */ end) => `M${(x - 2).toFixed(2)} ${end.toFixed(2)}h4`;
      draw(parent, "path", {d: `${cap(low)}m-2 0V${high.toFixed(2)}${cap(high)}`, stroke: ink, "stroke-width": 0.8});
    }
    draw(parent, "circle", {cx: x, cy: y, r: style === "specks" ? 0.6 : 2.6, fill, stroke: ink, "stroke-width": 0.9});
  }
}

/**
 * Gives the height that it takes.
 * @param {Element} figure
 * @param {FigurePlot} plot
 * @param {(name: string) => string} inkOf
 * @param {number} width
 */
function drawKey(figure, plot, inkOf, width) {
  const named = plot.series.filter((series) => series.name && series.x.length > 0);
  if (named.length < 2) return 0;
  const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  ruler.font = `${LETTER}px Arial, Helvetica, sans-serif`;
  let [x, y] = [LEFT, KEY_ROW / 2 + 2];
  for (const series of named) {
    let name = series.name;
    while (ruler.measureText(name).width > width - LEFT - 24) name = `${[...name].slice(0, -2).join("")}…`;
    const length = 26 + ruler.measureText(name).width;
    if (x > LEFT && x + length > width) [x, y] = [LEFT, y + KEY_ROW];
    const isLine = series.style === "line" || series.style === "thin";
    drawSeries(figure, series, inkOf(series.colour), isLine ? [[x, y], [x + 12, y]] : [[x + 6, y]]);
    draw(figure, "text", {x: x + 16, y: y + 4}, name);
    x += length;
  }
  return y + KEY_ROW / 2 - 4;
}

/**
 * @param {FigurePlot} plot
 * @param {number} columns
 */
export function vectorFigure(plot, columns = 1, frameHeight = FRAME_UNITS) {
  const paper = document.body.appendChild(Object.assign(document.createElement("div"), {className: "paper"}));
  const inkOf = (/** @type {string} */ name) => getComputedStyle(paper).getPropertyValue(`--${name}`).trim();
  const width = COLUMN_UNITS * columns;
  const figure = document.createElementNS(SVG, "svg");
  const sheet = draw(figure, "rect", {width, fill: "#fff"});
  const top = drawKey(figure, plot, inkOf, width) + 8;
  const [frameWidth, bottom] = [width - LEFT - 14, top + frameHeight];

  const ends = plot.series.flatMap(({y, errors}) =>
    y.flatMap((value, i) => (value === null ? [] : [value - (errors[i] || 0), value + (errors[i] || 0)])));
  const across = scaleOf(plot.series.flatMap((series) => series.x), plot.xRange, plot.logX);
  const up = scaleOf(ends, null, false);
  const toX = (/** @type {number} */ value) => across.share(value) * frameWidth;
  const toY = (/** @type {number} */ value) => (1 - up.share(value)) * frameHeight;

  // An inner picture cuts off what lies outside it.
  const frame = draw(figure, "svg", {x: LEFT, y: top, width: frameWidth, height: frameHeight});
  for (const series of plot.series) {
    drawSeries(draw(frame, "g", {}), series, inkOf(series.colour), series.y.map((y, i) => {
      const bar = y !== null && series.errors[i] ? [toY(y - series.errors[i]), toY(y + series.errors[i])] : [];
      return y === null || !Number.isFinite(toX(series.x[i])) ? null : [toX(series.x[i]), toY(y), ...bar];
    }));
  }
  let freeFrom = 0;
  for (const mark of plot.marks) {
    const x = toX(mark.x);
    draw(frame, "path", {d: `M${x.toFixed(2)} 0V${frameHeight}`, stroke: "#555", "stroke-width": 0.6, "stroke-dasharray": "3 2"});
    if (x < freeFrom) continue;
    const words = [...mark.text].slice(0, 24).join("");
    draw(frame, "text", {x: x + 3, y: 13, "font-size": 0.85 * LETTER}, words);
    freeFrom = x + 0.5 * LETTER * words.length;
  }

  const rule = {stroke: "#000", "stroke-width": 0.9};
  draw(figure, "rect", {x: LEFT, y: top, width: frameWidth, height: frameHeight, fill: "none", ...rule});
  for (const {value, isNamed} of across.ticks) {
    const x = LEFT + toX(value);
    draw(figure, "line", {x1: x, x2: x, y1: bottom, y2: bottom - (isNamed ? 5 : 2.5), ...rule});
    if (isNamed) draw(figure, "text", {x, y: bottom + 14, "text-anchor": "middle"}, across.name(value));
  }
  for (const {value} of up.ticks) {
    const y = top + toY(value);
    draw(figure, "line", {x1: LEFT, x2: LEFT + 5, y1: y, y2: y, ...rule});
    draw(figure, "text", {x: LEFT - 4, y: y + 4, "text-anchor": "end"}, up.name(value));
  }
  const yLabel = plot.yLabel.includes(" ") ? plot.yLabel : `${QUANTITIES[plot.id] || plot.title}, ${plot.yLabel}`;
  drawAxisLabel(figure, plot.xLabel, {x: LEFT + frameWidth / 2, y: bottom + 31});
  drawAxisLabel(figure, yLabel, {transform: `translate(13 ${top + frameHeight / 2}) rotate(-90)`});

  const height = bottom + 38;
  sheet.setAttribute("height", String(height));
  const whole = {width: `${width / 4}mm`, height: `${height / 4}mm`, viewBox: `0 0 ${width} ${height}`,
    "font-family": "Arial, Helvetica, sans-serif", "font-size": String(LETTER)};
  for (const [name, value] of Object.entries(whole)) figure.setAttribute(name, value);
  paper.remove();
  return figure;
}
