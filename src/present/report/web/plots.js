// Draws the plots that plots.cpp describes, with Chart.js, and saves them.
import {vectorFigure} from "./figure.js";

/**
 * @typedef {{name: string, colour: string, style: "line" | "thin" | "points" | "specks" | "rings",
 *   x: number[], y: (number | null)[], errors: number[]}} Series
 * @typedef {{id: string, title: string, xLabel: string, yLabel: string, logX: boolean,
 *   xRange: number[] | null, series: Series[], marks: {x: number, text: string}[]}} Plot
 */

const SAVED_PIXELS_PER_POINT = 3;
const LONGEST_MARK_LETTERS = 24;

/** @param {string} name */
export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * @param {string} tag
 * @param {string} text never read as HTML
 */
export function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), {textContent: text, className});
}

/** @param {Series} series */
function datasetOf(series) {
  const joined = series.style === "line" || series.style === "thin";
  return {
    label: series.name,
    data: series.x.map((x, i) => ({x, y: series.y[i] === null ? NaN : series.y[i]})),
    borderColor: colour(series.colour),
    backgroundColor: colour(series.style === "rings" ? "card" : series.colour),
    showLine: joined,
    borderJoinStyle: "round",
    borderWidth: {line: 2.5, thin: 1, points: 0, specks: 0, rings: 1.5}[series.style],
    pointRadius: {line: series.x.length === 1 ? 2 : 0, thin: 0, points: 4.5, specks: 1.7, rings: 4}[series.style],
    pointStyle: series.colour === "loss" ? "rectRot" : "circle",
    order: series.style === "thin" ? 0 : 1,
  };
}

/**
 * Only 1, 2 and 5 are labelled, or a logarithmic axis is crowded.
 * @param {number} value
 */
function logLabel(value) {
  const rounded = Number(value.toPrecision(3));
  return /^[125]e/.test(rounded.toExponential()) ? shortLabel(rounded) : null;
}

/**
 * With a decimal point and no grouping, as in the tables.
 * @param {number} value
 */
function shortLabel(value) {
  return String(Number(value.toPrecision(10)));
}

/** @param {string} text */
function axis(text) {
  return {
    type: "linear",
    title: {display: true, text, color: colour("muted"), padding: 0},
    ticks: {color: colour("muted"), maxRotation: 0, includeBounds: false, maxTicksLimit: 9, callback: shortLabel},
    grid: {color: colour("rule"), borderColor: colour("rule")},
  };
}

/** @param {Plot} plot */
function optionsOf(plot) {
  const x = axis(plot.xLabel);
  const range = plot.xRange ? {min: plot.xRange[0], max: plot.xRange[1]} : {};
  const logarithmic = {type: "logarithmic", ticks: {...x.ticks, maxTicksLimit: 100, callback: logLabel}};
  const barEnds = plot.series.flatMap(({y, errors}) =>
    errors.flatMap((error, i) => (y[i] === null ? [] : [Number(y[i]) - error, Number(y[i]) + error])));
  if (plot.series.every((series) => series.x.every(Number.isInteger))) Object.assign(x.ticks, {precision: 0});
  const named = plot.series.filter((series) => series.name && series.x.length > 0).length;
  return {
    animation: false,
    events: [],
    maintainAspectRatio: false,
    scales: {
      x: {...x, ...range, ...(plot.logX ? logarithmic : {})},
      y: {
        ...axis(plot.yLabel), grace: "5%", suggestedMin: Math.min(...barEnds), suggestedMax: Math.max(...barEnds),
        // The axis has one width wherever the labels allow, so that plots above each other share
        // their time axis.
        afterFit: (/** @type {any} */ scale) => (scale.width = Math.max(scale.width, 68)),
      },
    },
    plugins: {
      legend: {
        display: plot.series.length > 1,
        align: "end",
        labels: {
          color: colour("muted"), boxWidth: 9, boxHeight: 9, padding: 6,
          filter: (/** @type {any} */ item) =>
            named > 1 && item.text && plot.series[item.datasetIndex].x.length > 0,
          sort: (/** @type {any} */ a, /** @type {any} */ b) => a.datasetIndex - b.datasetIndex,
        },
      },
    },
  };
}

/**
 * @param {any} chart
 * @param {Plot} plot
 */
function drawMarksAndErrors(chart, plot) {
  const {ctx: pen, chartArea: area, scales: {x, y}} = chart;
  const line = (/** @type {number} */ at, /** @type {number} */ from, /** @type {number} */ to) => {
    pen.beginPath();
    pen.moveTo(x.getPixelForValue(at), from);
    pen.lineTo(x.getPixelForValue(at), to);
    pen.stroke();
  };
  pen.save();
  for (const series of plot.series) {
    pen.strokeStyle = colour(series.colour);
    series.errors.forEach((error, i) => line(series.x[i],
      y.getPixelForValue(Number(series.y[i]) - error), y.getPixelForValue(Number(series.y[i]) + error)));
  }
  pen.strokeStyle = pen.fillStyle = colour("ink");
  pen.font = "12px system-ui, sans-serif";
  pen.setLineDash([4, 3]);
  let freeFrom = -Infinity;
  for (const mark of plot.marks) {
    line(mark.x, area.top, area.bottom);
    const text = mark.text.slice(0, LONGEST_MARK_LETTERS);
    const width = pen.measureText(text).width;
    const left = Math.min(x.getPixelForValue(mark.x) + 3, area.right - width);
    if (left < freeFrom) continue;
    pen.fillStyle = colour("card");
    pen.fillRect(left, area.top, width, 15);
    pen.fillStyle = colour("ink");
    pen.fillText(text, left, area.top + 11);
    freeFrom = left + width + 6;
  }
  pen.restore();
}

/**
 * @param {string} name
 * @param {Blob | null} content
 */
export function save(name, content) {
  if (!content) return;
  const link = Object.assign(document.createElement("a"), {download: name, href: URL.createObjectURL(content)});
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/**
 * @param {string} name
 * @param {Element} figure
 */
function saveFigure(name, figure) {
  save(`${name}.svg`, new Blob([new XMLSerializer().serializeToString(figure)], {type: "image/svg+xml"}));
}

/**
 * The points as they are drawn.
 * @param {Plot} plot
 */
function tableOf(plot) {
  // With an apostrophe in front, a sample's name cannot pass for a formula.
  const quoted = (/** @type {string} */ text) => `"${text.replace(/^[=+\-@\t\r]/, "'$&").replace(/"/g, '""')}"`;
  const rows = [["series", plot.xLabel, `${plot.title} (${plot.yLabel})`, "error"].map(quoted).join()];
  for (const series of plot.series) {
    series.x.forEach((x, i) => {
      if (series.y[i] !== null) rows.push([quoted(series.name || series.colour), x, series.y[i], series.errors[i]].join());
    });
  }
  // The mark in front tells a spreadsheet that this is UTF-8.
  return `\ufeff${rows.join("\n")}\n`;
}

export class PlotView {
  /**
   * @param {HTMLElement} figure
   * @param {Plot} plot
   */
  constructor(figure, plot) {
    this.plot = plot;
    const caption = element("figcaption");
    caption.append(element("span", plot.title));
    const savers = {
      PNG: () => this.savePicture(),
      CSV: () => save(`${plot.id}.csv`, new Blob([tableOf(this.plot)])),
      SVG: () => saveFigure(plot.id, vectorFigure(this.plot)),
    };
    for (const [kind, saver] of Object.entries(savers)) {
      const button = caption.appendChild(element("button", kind));
      button.setAttribute("aria-label", `Save ${plot.title} as ${kind}`);
      button.addEventListener("click", saver);
    }
    const frame = element("div", "", "canvas");
    const canvas = frame.appendChild(element("canvas"));
    canvas.setAttribute("role", "img");
    canvas.setAttribute("aria-label", plot.title);
    figure.replaceChildren(caption, frame);
    this.chart = new Chart(canvas, {
      type: "scatter",
      options: optionsOf(plot),
      plugins: [{id: "marks", afterDatasetsDraw: (/** @type {any} */ chart) => drawMarksAndErrors(chart, this.plot)}],
    });
    this.show(plot);
  }

  /**
   * @param {Plot} plot
   * @param {number} [pixelRatio] by default the screen's
   */
  show(plot, pixelRatio) {
    this.plot = plot;
    this.chart.options = {...optionsOf(plot), devicePixelRatio: pixelRatio};
    this.chart.data.datasets = plot.series.map(datasetOf);
    this.chart.update("none");
    if (this.chart.currentDevicePixelRatio !== (pixelRatio || devicePixelRatio)) this.chart.resize();
  }

  savePicture() {
    this.show(this.plot, SAVED_PIXELS_PER_POINT);
    const drawn = this.chart.canvas;
    const heading = 24 * SAVED_PIXELS_PER_POINT;
    const copy = Object.assign(document.createElement("canvas"), {width: drawn.width, height: drawn.height + heading});
    const pen = /** @type {CanvasRenderingContext2D} */ (copy.getContext("2d"));
    pen.fillStyle = colour("card");
    pen.fillRect(0, 0, copy.width, copy.height);
    pen.drawImage(drawn, 0, heading);
    pen.fillStyle = colour("ink");
    pen.font = `600 ${heading * 0.6}px system-ui, sans-serif`;
    pen.fillText(this.plot.title, heading / 4, heading * 0.8);
    copy.toBlob((picture) => save(`${this.plot.id}.png`, picture));
    this.show(this.plot);
  }
}

/** Paper gets each plot as vectors. */
export function drawReport() {
  for (const figure of document.querySelectorAll("figure")) {
    if (figure.className === "drop") {
      const button = figure.appendChild(element("button", "Save as SVG"));
      button.addEventListener("click", () => saveFigure("drop", figure.children[0]));
    }
    if (!figure.dataset.plot) continue;
    const plot = JSON.parse(figure.dataset.plot);
    new PlotView(figure, plot);
    figure.append(figure.matches(".wide > *") ? vectorFigure(plot, 2, figure.matches(".tall > *") ? 200 : 110)
      : vectorFigure(plot));
  }
}
