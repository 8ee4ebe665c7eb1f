// Tables, plots and paragraphs, as the service has laid them out.
import {PlotView, element} from "../../../src/present/report/web/plots.js";
import {showTable} from "../../monitor/web/panels.js";
import {on} from "./bench.js";

/**
 * @typedef {{plots?: import("../../monitor/web/service.js").Plot[], tables?: import("../../monitor/web/service.js").TextTable[],
 *   title?: string, paragraphs?: string[]}} Part
 */

/** @type {Map<HTMLElement, PlotView[]>} */
const views = new Map();

/**
 * @param {HTMLElement} place
 * @param {Part[]} parts
 */
export function showResults(place, parts) {
  for (const view of views.get(place) || []) view.chart.destroy();
  /** @type {PlotView[]} */
  const drawn = [];
  views.set(place, drawn);
  place.replaceChildren();
  for (const {plots = [], tables = [], title = "", paragraphs = []} of parts) {
    const figures = plots.length > 0 ? place.appendChild(element("div", "", "figures")) : place;
    for (const plot of plots) {
      const figure = figures.appendChild(element("div", "", "card")).appendChild(element("figure", "", "plot"));
      figure.dataset.id = plot.id;
      drawn.push(new PlotView(figure, plot));
    }
    for (const table of tables.filter(({rows}) => rows.length > 0)) {
      const card = element("section", "", `card ${table.headings.length > 3 ? "numbers" : "words"}`);
      showTable(place.appendChild(card), table, false);
    }
    if (paragraphs.length === 0) continue;
    const card = place.appendChild(element("section", "", "card"));
    card.append(...(title ? [element("h2", title)] : []),  ...paragraphs.map((text) => element("p", text)));
  }
}

on("theme", () => [...views.values()].flat().forEach((view) => view.show(view.plot)));
