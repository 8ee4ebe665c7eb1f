// The settings form. It opens by itself, once, if the scale or the densities are missing.
import {byId, setText, tryRequest} from "./service.js";

/** @type {HTMLFormElement} */
const form = byId("settings");
const fields = /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll("[name]")]);

// Typing in one empties those that say the same thing another way.
/** @type {Record<string, string[]>} */
export const RIVALS = {
  needle: ["needle_mm", "px_per_mm"], needle_mm: ["needle", "px_per_mm"], px_per_mm: ["needle", "needle_mm"],
  delta_rho: ["drop_density", "ambient_density", "mass_mg"], mass_mg: ["delta_rho", "drop_density"],
  drop_density: ["delta_rho", "mass_mg"], ambient_density: ["delta_rho"],
};

/** @type {Set<string>} */
const edited = new Set();
let askedInRun = "";

/** @param {boolean} open */
function setOpen(open, asking = false) {
  form.hidden = !open;
  form.classList.toggle("asking", asking);
  byId("missing").hidden = !asking;
  setText(byId("settings-title"), asking ? "Tell tensio about the experiment" : "Settings");
  setText(byId("settings-error"), "");
  byId("open-settings").setAttribute("aria-expanded", String(open));
  edited.clear();
}

/** @param {import("./service.js").State} state */
export function showSettings({settings, status, sampleAgeS}) {
  const values = settings.values || {};
  for (const field of fields) {
    const value = values[field.name] || "";
    if (!edited.has(field.name) && field.value !== value) field.value = value;
  }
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

form.addEventListener("input", (event) => {
  const {name} = /** @type {HTMLInputElement} */ (event.target);
  edited.add(name);
  for (const rival of fields.filter((field) => (RIVALS[name] || []).includes(field.name))) {
    rival.value = "";
    edited.add(rival.name);
  }
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const values = Object.fromEntries(fields.filter((field) => edited.has(field.name)).map((field) => [field.name, field.value]));
  const refusal = await tryRequest({settings: {values}});
  setText(byId("settings-error"), refusal);
  if (!refusal) close();
});

form.addEventListener("keydown", (event) => event.key === "Escape" && close());
byId("close-settings").addEventListener("click", close);
byId("open-settings").addEventListener("click", () => {
  setOpen(form.hidden);
  if (!form.hidden) fields[1].focus();
});
