// The tabs, and what is shown on all of them.
import {byId, fetchJson, plainWords, setText} from "../../monitor/web/service.js";
import {attempt, post, refreshChoices} from "./bench.js";
import "./calibrate.js";
import "./measure.js";
import {openRun} from "./runs.js";
import {loadPresentSetup} from "./setup.js";

const STATE_PAUSE_MS = 300;
const TABS = ["setup", "calibrate", "programme", "measure", "runs"];
const WITH_THE_DROP = ["setup", "calibrate", "measure"];

let tab = "";
let isConnected = false;
let dismissed = "";
/** @type {import("./bench.js").BenchState | null} */
let bench = null;

function showLayout() {
  const hasDrop = Boolean(bench && (bench.isOpen || bench.isChanging)) && WITH_THE_DROP.includes(tab);
  /** @type {HTMLElement} */ (document.querySelector("main")).hidden = !hasDrop;
  byId("virtual").hidden = !hasDrop || tab === "setup" || !bench || !bench.isVirtual || Boolean(bench.run);
  byId("open-settings").disabled = !hasDrop;
}

function showTab() {
  tab = TABS.find((name) => location.hash === `#${name}`) || TABS[0];
  for (const name of TABS) byId(`${name}-panel`).hidden = name !== tab;
  for (const link of byId("tabs").children) {
    if (link.hash === `#${tab}`) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  showLayout();
  if (bench) showOutcome(bench);
  scrollTo(0, 0);
  document.dispatchEvent(new CustomEvent("tab", {detail: tab}));
}

/** @param {import("./bench.js").BenchState} state */
function showOutcome({fault, lastRun}) {
  byId("bench-fault").hidden = !fault || byId("refusal").textContent.startsWith(plainWords(fault));
  setText(byId("bench-fault"), fault && `The source is closed. ${plainWords(fault)}.`);
  const notice = byId("last-run");
  notice.hidden = !lastRun || dismissed === JSON.stringify(lastRun) || (!lastRun.fault && (!lastRun.name || tab !== "measure"));
  if (!lastRun) {
    dismissed = "";
    return;
  }
  // A run that failed stays in view, wherever the page is scrolled to, until it is closed or the next begins.
  const home = lastRun.fault ? byId("top") : byId("panels");
  if (notice.parentElement !== home) home.insertBefore(notice, lastRun.fault ? null : home.firstChild);
  notice.className = lastRun.fault ? "banner" : lastRun.cutShort ? "notice doubt" : "notice";
  const heading = lastRun.wasSafetyStop ? "Safety stop in the last run" : "The last run failed";
  const cause = lastRun.fault ? `${heading}. ${plainWords(lastRun.fault)}. `
    : lastRun.cutShort && `${plainWords(lastRun.cutShort)}. `;
  setText(notice.firstChild, cause + (lastRun.name ? `The run is saved${cause ? " up to there" : ""}.` : ""));
  byId("open-last-run").hidden = !lastRun.name;
}

async function follow() {
  bench = await fetchJson("bench/state").catch(() => null);
  if (bench) {
    // The service may have been started again.
    if (!isConnected) await refreshChoices().then(loadPresentSetup).catch(() => null);
    showLayout();
    showOutcome(bench);
    for (const button of document.querySelectorAll(".cancel"))
      button.toggleAttribute("hidden", !["filming", "working"].includes(bench.errand.phase));
    document.dispatchEvent(new CustomEvent("bench-state", {detail: bench}));
  }
  isConnected = Boolean(bench);
  setTimeout(follow, STATE_PAUSE_MS);
}

byId("close-last-run").addEventListener("click", () => (dismissed = JSON.stringify(bench && bench.lastRun)));
byId("open-last-run").addEventListener("click", () => bench && bench.lastRun && openRun(bench.lastRun.name));
for (const button of document.querySelectorAll(".cancel")) button.addEventListener("click", () => attempt(() => post("cancel")));
addEventListener("hashchange", showTab);
showTab();
follow();
