// Makes a tab of each panel, follows the state of the bench, and shows what belongs on every tab.
import {element} from "../../../src/present/report/web/plots.js";
import {byId, capitalised, setText, within} from "../../monitor/web/dom.js";
import {fetchJson} from "../../monitor/web/service.js";
import {refreshChoices, tell} from "./bench.js";

const STATE_PAUSE_MS = 300;
// A panel's markup says all that the tabs need: its title, its place, and whether the drop shows under it.
const PANELS = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".panel"))]
  .sort((one, other) => Number(one.dataset.order) - Number(other.dataset.order));

let panel = PANELS[0];
let isConnected = false;
let dismissed = "";
/** @type {import("./bench.js").BenchState | null} */
let bench = null;

/** @param {HTMLElement} each */
function tabOf(each) {
  return each.id.replace("-panel", "");
}

function showLayout() {
  const hasDrop = Boolean(bench && (bench.phase !== "closed" || bench.isChanging)) && "withTheDrop" in panel.dataset;
  within(document, "main").hidden = !hasDrop;
  byId("virtual").hidden = !hasDrop || tabOf(panel) === "setup" || !bench || !bench.isVirtual || Boolean(bench.run);
  byId("open-settings", HTMLButtonElement).disabled = !hasDrop;
}

function showTab() {
  panel = PANELS.find((each) => location.hash === `#${tabOf(each)}`) || PANELS[0];
  for (const each of PANELS) each.hidden = each !== panel;
  for (const link of byId("tabs").querySelectorAll("a")) {
    if (link.hash === `#${tabOf(panel)}`) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  showLayout();
  if (bench) showOutcome(bench);
  scrollTo(0, 0);
  tell("tab", tabOf(panel));
}

/** @param {import("./bench.js").BenchState} state */
function showOutcome({fault, lastRun}) {
  const isSaidAbove = !byId("refusal").hidden && within(byId("refusal"), "span").textContent === capitalised(fault);
  byId("bench-fault").hidden = !fault || isSaidAbove;
  setText(byId("bench-fault"), fault && `The source is closed. ${capitalised(fault)}.`);
  const notice = byId("last-run");
  notice.hidden = !lastRun || dismissed === JSON.stringify(lastRun) ||
    (!lastRun.fault && (!lastRun.name || tabOf(panel) !== "measure"));
  if (!lastRun) {
    dismissed = "";
    return;
  }
  // A run that failed stays in view, wherever the page is scrolled to, until it is closed or the next begins.
  const home = lastRun.fault ? byId("top") : byId("panels");
  if (notice.parentElement !== home) home.insertBefore(notice, lastRun.fault ? null : home.firstChild);
  notice.className = lastRun.fault ? "banner" : lastRun.cutShort ? "notice doubt" : "notice";
  const heading = lastRun.wasSafetyStop ? "Safety stop in the last run" : "The last run failed";
  const cause = lastRun.fault ? `${heading}. ${capitalised(lastRun.fault)}. `
    : lastRun.cutShort && `${capitalised(lastRun.cutShort)}. `;
  setText(within(notice, "span"), cause + (lastRun.name ? `The run is saved${cause ? " up to there" : ""}.` : ""));
  byId("open-last-run").hidden = !lastRun.name;
}

async function follow() {
  /** @type {import("./bench.js").BenchState | null} */
  const fresh = await fetchJson("bench/state").catch(() => null);
  if (fresh) {
    bench = fresh;
    // The service may have been started again.
    if (!isConnected) await refreshChoices().catch(() => null);
    showLayout();
    showOutcome(bench);
    tell("bench-state", bench);
  }
  isConnected = Boolean(fresh);
  setTimeout(follow, STATE_PAUSE_MS);
}

byId("close-last-run").addEventListener("click", () => (dismissed = JSON.stringify(bench && bench.lastRun)));
byId("open-last-run").addEventListener("click", () => bench && bench.lastRun && tell("open-run", bench.lastRun.name));
byId("tabs").append(...PANELS.map((each) => Object.assign(element("a", each.dataset.title), {href: `#${tabOf(each)}`})));
byId("state").before(byId("tabs"));
byId("virtual").before(...PANELS);
byId("top").after(byId("panels"));
addEventListener("hashchange", showTab);
showTab();
follow();
