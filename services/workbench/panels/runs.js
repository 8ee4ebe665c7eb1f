// The list of runs. One that is chosen is opened, and several are laid over each other and averaged.
import {element, save} from "../../../src/present/report/web/plots.js";
import {byId, fieldOf, setText, within} from "../../monitor/web/dom.js";
import {clock} from "../../monitor/web/pump.js";
import {posting, refusalIn} from "../../monitor/web/service.js";
import {attempt, get, newestOnly, on, onUse, post, valuesOf} from "../web/bench.js";
import {showResults} from "../web/results.js";

/**
 * @typedef {{name: string, sample?: string, concentration?: number | null, unit?: string, notes?: string, startedUnixS: number,
 *   seconds?: number | null, hasFrames?: boolean, isClosed?: boolean, isDamaged?: boolean, wasCutShort?: boolean}} Run
 */

const list = within(byId("run-list"), "tbody", HTMLTableSectionElement);
const labels = byId("run-labels", HTMLFormElement);
/** @type {Run[]} */
let runs = [];
/** @type {Set<string>} */
const chosen = new Set();
const compare = newestOnly("compare");
let lastRunName = "";

/** @param {Run} run */
function rowFor(run) {
  const box = Object.assign(document.createElement("input"),
    {type: "checkbox", value: run.name, disabled: Boolean(run.isDamaged)});
  const name = Object.assign(element("label"), {title: run.name});
  name.append(box, run.sample || run.name);
  const started = new Date(1000 * run.startedUnixS);
  const local = new Date(started.getTime() - 60000 * started.getTimezoneOffset());
  const length = [typeof run.seconds === "number" && clock(run.seconds), run.wasCutShort && "cut short",
    run.hasFrames && "with frames",
    run.isDamaged ? "cannot be read" : !run.isClosed && "not closed"];
  const row = element("tr");
  row.appendChild(element("td")).append(name);
  row.append(...[
    typeof run.concentration === "number" ? `${run.concentration} ${run.unit}` : "",
    run.startedUnixS && local.getTime() ? local.toISOString().slice(0, 16).replace("T", " ") : "",
    length.filter(Boolean).join(", "), run.notes || "",
  ].map((text) => element("td", text)));
  return row;
}

function showRows() {
  const words = byId("run-filter", HTMLInputElement).value.toLowerCase().split(/\s+/);
  let shown = 0;
  for (const row of list.rows) {
    const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
    const box = within(row, "input", HTMLInputElement);
    box.checked = chosen.has(box.value);
    row.hidden = !box.checked && !words.every((word) => text.includes(word));
    shown += row.hidden ? 0 : 1;
  }
  setText(byId("run-count"), runs.length === 0 ? "There are no runs yet. Start one under Measure."
    : `${shown} of ${runs.length} shown, ${chosen.size} chosen. Choose one to open it, or several to compare them.`);
}

async function showStudy() {
  showRows();
  const only = chosen.size === 1 ? runs.find(({name}) => chosen.has(name)) : undefined;
  labels.hidden = !only;
  byId("save-workbook", HTMLButtonElement).disabled = byId("save-study", HTMLButtonElement).disabled = chosen.size === 0;
  if (only) {
    const {sample, concentration, unit, notes} = only;
    for (const [key, value] of Object.entries({sample, concentration, unit, notes}))
      fieldOf(labels, key).value = value === null ? "" : String(value);
    Object.assign(byId("save-run"),
      {href: `bench/file?${new URLSearchParams({name: only.name})}`, download: only.name, hidden: !only.isClosed});
  }
  let study = null;
  try {
    const isWanted = chosen.size > 0 && location.hash === "#runs";
    study = await compare(isWanted ? {runs: runs.map(({name}) => name).filter((name) => chosen.has(name))} : null);
  } finally {
    const shownToo = ["tensions", "moduli", "mean-moduli"];
    if (study !== undefined) {
      showResults(byId("study"), !study ? [] : [
        {plots: study.run ? [...study.run.plots,
          ...study.plots.filter((/** @type {{id: string}} */ {id}) => !shownToo.includes(id))]
          : study.plots, tables: study.tables},
        {title: "About these numbers", paragraphs: study.notes},
        {tables: study.run ? study.run.tables : []},
        {title: "Methods, for your paper", paragraphs: study.methods},
      ]);
    }
  }
}

async function showList() {
  runs = await get("runs");
  for (const name of chosen) if (!runs.some((run) => run.name === name)) chosen.delete(name);
  list.replaceChildren(...runs.map(rowFor));
  await showStudy();
}

/** @param {string} name */
function openRun(name) {
  chosen.clear();
  chosen.add(name);
  if (location.hash === "#runs") attempt(showList);
  location.hash = "runs";
}

/**
 * @param {string} route
 * @param {string} name
 */
async function download(route, name) {
  const response = await fetch(`bench/${route}`, posting({runs: runs.map((run) => run.name).filter((each) => chosen.has(each))}));
  if (!response.ok) throw await refusalIn(response);
  save(name, await response.blob());
}

on("open-run", openRun);
on("tab", (tab) => (tab === "runs" ? attempt(showList) : compare(null)));
on("bench-state", ({lastRun}) => {
  const name = lastRun ? lastRun.name : "";
  if (name && name !== lastRunName && location.hash === "#runs") attempt(showList);
  lastRunName = name;
});
list.addEventListener("change", ({target}) => {
  if (!(target instanceof HTMLInputElement)) return;
  if (target.checked) chosen.add(target.value);
  else chosen.delete(target.value);
  attempt(showStudy);
});
byId("run-filter").addEventListener("input", showRows);
onUse("choose-shown", () => {
  for (const box of list.querySelectorAll("tr:not([hidden]) input:enabled"))
    chosen.add(/** @type {HTMLInputElement} */ (box).value);
  return showStudy();
});
onUse("choose-none", () => {
  chosen.clear();
  return showStudy();
});
onUse("run-labels", () => post("labels", {...valuesOf(labels), name: [...chosen][0]}).then(showList));
onUse("save-workbook", () => download("workbook", "tensio-workbook.xlsx"));
onUse("save-study", () => download("report", "tensio-report.html"));
