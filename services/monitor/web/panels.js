// The parts of the page that only show: state, numbers, warnings, plots and tables.
import {PlotView, element} from "../../../src/present/report/web/plots.js";
import {byId, capitalised, setText, within} from "./dom.js";
import {sentenceOf} from "./service.js";

/** @typedef {import("./service.js").State} State */

const SHORTEST_STALE_S = 3;
const STALE_FRAMES = 5;
const NOTICEABLE_LAG_S = 1.5;

/** @type {Map<HTMLElement, PlotView>} */
const plotViews = new Map();

/** @param {number} seconds */
function duration(seconds) {
  return seconds < 120 ? `${seconds.toFixed(0)} s` : `${(seconds / 60).toFixed(0)} min`;
}

/**
 * @param {string} label
 * @param {string} mood
 * @param {string} staleness why the numbers are not those of now; empty if they are
 */
function showHealth(label, mood, staleness) {
  setText(byId("state"), label);
  byId("state").className = `pill ${mood}`;
  setText(byId("stale"), staleness);
  byId("stale").hidden = !staleness;
  document.body.classList.toggle("stale", Boolean(staleness));
}

/**
 * @param {number} silentS
 * @param {string} refusal what the service said, if it answered at all
 */
export function showDisconnected(silentS, refusal) {
  showHealth("No connection", "bad", refusal ||
    `No connection to tensio for ${duration(silentS)}. What you see is old. Trying again…`);
  setText(byId("rate"), "");
}

/** @param {State} state */
function showStatus({status, sampleAgeS, lagS}) {
  const rate = status.frames_per_s || 0;
  const overdue = status.state === "running" && status.live && rate > 0 &&
    Number(sampleAgeS) > Math.max(SHORTEST_STALE_S, STALE_FRAMES / rate);
  if (status.state === "stalled" || overdue) {
    showHealth("No frames", "bad", `No frame from the camera for ${duration(Number(sampleAgeS))}. ` +
      "What you see is old. It will be reopened as soon as it answers.");
  } else if (status.state === "running" && lagS > NOTICEABLE_LAG_S) {
    showHealth("Behind", "bad", `Measuring is ${duration(lagS)} behind the camera. Lower its rate, or mark a region.`);
  } else if (status.state === "running") {
    showHealth(!status.frames ? "Starting" : status.live ? "Live" : "Replay", "good", "");
  } else {
    showHealth(capitalised(status.state), "", "");
  }
  setText(byId("source"), (status.live ? status.source : String(status.source || "").split("/").pop()) || "");
  byId("source").title = status.source || "";
  setText(byId("rate"), rate || status.live ? `${Number(rate.toPrecision(3))} frames/s · ${status.frames_lost || 0} lost` : "");
  byId("rate").classList.toggle("lost", Boolean(status.frames_lost));
}

/** @param {State} state */
function showReadouts({readouts, geometry, failure, isStill}) {
  if (geometry) byId("angle").hidden = !["sessile", "captive"].includes(geometry);
  byId("modulus").hidden = byId("phase").hidden = isStill;
  for (const [id, readout] of Object.entries(readouts)) {
    const card = byId(id);
    if (card.children.length === 1) {
      card.appendChild(element("div", "", "reading")).append(element("span", "", "value"), element("span", "", "error"));
      card.append(element("div", "", "note"));
    }
    const absence = id === "phase" && readouts.modulus ? "too little response"
      : id === "modulus" || id === "phase" ? "no oscillation measured yet"
      : id === "dilational" || id === "shear" ? "no deformation measured yet"
      : failure ? failure.name : "not measured";
    const shown = readout || {value: "–", error: "", note: absence};
    for (const [part, text] of Object.entries(shown)) setText(within(card, `.${part}`), text);
  }
}

/** @param {State} state */
function showSafetyStop({pump, heat}) {
  // Until a device has confirmed its stop, its alarm is shown instead.
  const causes = [pump, heat].flatMap(({fault, alarm}) => (fault && !alarm ? [fault] : []));
  byId("safety").hidden = causes.length === 0;
  setText(byId("safety"), causes.map((cause) => `Safety stop. ${sentenceOf(cause)}`).join(" "));
}

/** @param {import("./service.js").Diagnostic[]} warnings */
function showWarnings(warnings) {
  const list = byId("warnings");
  byId("no-warnings").hidden = warnings.length > 0;
  if (list.dataset.shown === JSON.stringify(warnings)) return;
  list.dataset.shown = JSON.stringify(warnings);
  list.replaceChildren(...warnings.map(({name, words}) => {
    const item = element("li");
    item.append(element("strong", `${capitalised(name)}. `), `${capitalised(words)}.`);
    return item;
  }));
}

/**
 * @param {string} id
 * @param {import("./service.js").Plot | undefined} plot
 */
export function showPlot(id, plot) {
  const figure = byId(`plot-${id}`);
  figure.hidden = !plot || plot.series.every((series) => series.x.length === 0);
  if (!plot || figure.hidden) return;
  const view = plotViews.get(figure);
  if (!view) {
    plotViews.set(figure, new PlotView(figure, plot));
  } else if (JSON.stringify(plot) !== JSON.stringify(view.plot)) {
    view.show(plot);
  }
}

/**
 * Each channel has a figure for as long as the run has that channel.
 * @param {import("./service.js").Plot[]} curves
 */
function showCurves(curves) {
  const card = byId("curves");
  const channels = JSON.stringify(curves.map(({id, yLabel}) => [id, yLabel]));
  if (card.dataset.channels !== channels) {
    card.dataset.channels = channels;
    card.querySelectorAll("figure").forEach(removePlot);
    card.append(...curves.map(({id}) => Object.assign(element("figure", "", "plot data"), {id: `plot-${id}`})));
  }
  for (const curve of curves) showPlot(curve.id, curve);
}

/** @param {HTMLElement} figure */
function removePlot(figure) {
  const view = plotViews.get(figure);
  if (view) view.chart.destroy();
  plotViews.delete(figure);
  figure.remove();
}

/** Draws every plot again, after a change of colours. */
export function redrawPlots() {
  plotViews.forEach((view) => view.show(view.plot));
}

/**
 * @param {HTMLElement} card
 * @param {import("./service.js").TextTable} content
 */
export function showTable(card, content, newestFirst = true) {
  card.hidden = content.rows.length === 0;
  const table = document.createElement("table");
  table.createTHead().insertRow().append(...content.headings.map((heading) => element("th", heading)));
  const body = table.createTBody();
  content.rows.forEach((cells, i) => {
    const isOutdated = i >= content.rows.length - content.outdatedRows;
    const row = body.insertRow(newestFirst && !isOutdated ? 0 : -1);
    row.classList.toggle("outdated", isOutdated);
    row.append(...cells.map((cell) => element("td", cell)));
  });
  const frame = element("div", "", "scroll");
  frame.append(table);
  card.replaceChildren(element("h2", content.title), frame);
}

/** @param {State} state */
export function showPanels(state) {
  showStatus(state);
  showReadouts(state);
  showSafetyStop(state);
  byId("columns").classList.toggle("still", state.isStill);
  for (const id of ["loop", "sweep"]) /** @type {HTMLElement} */ (byId(`plot-${id}`).parentElement).hidden = state.isStill;
  byId("window").hidden = state.status.state === "ended";
  showWarnings(state.warnings);
  byId("skin").hidden = !(state.settings.values || {}).skin;
  for (const plot of state.plots) showPlot(plot.id, plot);
  showCurves(state.curves);
  byId("no-curves").hidden = byId("curves").querySelector("figure:not([hidden])") !== null;
  showTable(byId("table-methods"), state.methods);
  for (const [id, table] of Object.entries(state.tables || {}))
    showTable(byId(`table-${id}`), table, id !== "findings" && id !== "budgets");
}
