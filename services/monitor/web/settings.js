// The settings form. It opens by itself, once, if the scale or the densities are missing.
import {byId, fieldOf, setText} from "./dom.js";
import {OptionForm} from "./option_form.js";
import {causeOf, postSettings} from "./service.js";

const form = byId("settings", HTMLFormElement);
// Only the workbench has a list of files to choose from.
const options = new OptionForm(form, ({type}) => type !== "file");
let askedInRun = "";

/** @param {boolean} open */
function setOpen(open, asking = false) {
  form.hidden = !open;
  form.classList.toggle("asking", asking);
  byId("missing").hidden = !asking;
  setText(byId("settings-title"), asking ? "Tell tensio about the experiment" : "Settings");
  setText(byId("settings-error"), "");
  byId("open-settings").setAttribute("aria-expanded", String(open));
  if (!open) options.forgetEdits();
}

/** @param {import("./service.js").State} state */
export function showSettings({settings, status, sampleAgeS, version}) {
  const values = settings.values || {};
  options.show({...values}, version);
  byId("open-settings").hidden = status.stage === "replay" || status.state === "idle";
  if (status.stage === "replay" || sampleAgeS === null || askedInRun === status.run_id) return;
  askedInRun = status.run_id || "";
  const missing = [
    ...(values.needle || values.needle_mm || values.px_per_mm || values.calibration ? [] : ["the needle's diameter or a scale"]),
    ...(values.delta_rho || values.drop_density || values.mass_mg ? [] : ["the densities of the two phases"]),
  ];
  if (missing.length === 0) return;
  setText(byId("missing"), `To give a tension, it still needs ${missing.join(", and ")}.`);
  setOpen(true, true);
}

function close() {
  setOpen(false);
  byId("open-settings").focus();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  options.send(postSettings).then(close, (error) => setText(byId("settings-error"), causeOf(error)));
});
form.addEventListener("keydown", (event) => event.key === "Escape" && close());
byId("close-settings").addEventListener("click", close);
byId("open-settings").addEventListener("click", () => {
  setOpen(form.hidden);
  if (!form.hidden) fieldOf(form, "needle_mm").focus();
});
