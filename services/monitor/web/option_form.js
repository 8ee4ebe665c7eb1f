// Fields that are made from the service's definitions of its options, and forms of such fields.
import {element} from "../../../src/present/report/web/plots.js";
import {byId, capitalised, offer} from "./dom.js";
import {Refusal, fetchJson, seenVersion} from "./service.js";

/**
 * @typedef {{key: string, label: string, unit: string, section: string, type: string, choices: string[][],
 *   fallback: string, help: string, rivals: string[], isOfOneSource: boolean, shownPerStored: number}} Definition
 * @typedef {Record<string, {value: string, version: number}>} Edits
 * @typedef {HTMLInputElement | HTMLSelectElement} Field
 */

/**
 * @param {string} id of the element in which the service has put them
 * @returns {Definition[]}
 */
export function definitionsIn(id) {
  return JSON.parse(byId(id, HTMLDataElement).value);
}

export const OPTIONS = definitionsIn("options");

/**
 * The first entry of a menu stands for the default, which then needs no entry of its own.
 * @param {Definition} option
 * @returns {string[][]}
 */
function menuOf({choices, fallback}) {
  const usual = choices.find(([name]) => name === fallback);
  return [["", usual ? usual[1] || usual[0] : capitalised(fallback) || "None"], ...choices.filter((each) => each !== usual)];
}

/**
 * @param {Definition} option
 * @param {boolean} isAlternative to a field before it
 * @returns {{label: HTMLElement, field: Field}}
 */
export function fieldFor(option, isAlternative = false) {
  const {key, type, unit, choices} = option;
  const isMenu = ["text", "number", "numbers"].includes(type) ? false : type !== "integer" || choices.length > 0;
  const words = isAlternative ? `Or ${option.label}` : capitalised(option.label);
  const label = Object.assign(element("label", unit ? `${words}, ${unit}` : words), {title: option.help});
  const field = label.appendChild(isMenu ? document.createElement("select") : document.createElement("input"));
  field.name = key;
  if (field instanceof HTMLSelectElement) {
    offer(field, menuOf(option));
    return {label, field};
  }
  field.placeholder = option.fallback || (choices.length > 0 ? `${choices[0][0]}, or a number` : "");
  if (type === "number" || type === "integer") field.inputMode = "decimal";
  if (choices.length === 0) return {label, field};
  const suggestions = Object.assign(label.appendChild(element("datalist")), {id: `list-${Math.random()}`});
  suggestions.append(...choices.map(([name]) => new Option(name)));
  field.setAttribute("list", suggestions.id);
  return {label, field};
}

/**
 * Fills each element that has `data-options` with the fields of that section.
 * @param {Element} form
 * @param {(option: Definition) => boolean} isWanted
 * @returns {Map<string, Field>}
 */
export function addFields(form, isWanted = () => true) {
  /** @type {Map<string, Field>} */
  const fields = new Map();
  for (const place of form.querySelectorAll("[data-options]")) {
    for (const option of OPTIONS.filter((each) => each.section === place.getAttribute("data-options") && isWanted(each))) {
      const {label, field} = fieldFor(option, option.rivals.some((rival) => fields.has(rival)));
      place.append(label);
      fields.set(option.key, field);
    }
  }
  return fields;
}

/**
 * A form that shows the service's values. It holds only what its user has changed and not yet sent,
 * so it can never send an old value back.
 */
export class OptionForm {
  /**
   * @param {HTMLFormElement} form
   * @param {(option: Definition) => boolean} [isWanted]
   */
  constructor(form, isWanted) {
    this.fields = addFields(form, isWanted);
    /** @type {Record<string, string>} */
    this.values = {};
    this.version = 0;
    /** @type {Edits} */
    this.edits = {};
    /** @type {Map<string, string[][]>} */
    this.menus = new Map(OPTIONS.map((option) => [option.key, menuOf(option)]));
    for (const [key, field] of this.fields) {
      for (const name of ["input", "change"])
        field.addEventListener(name, () => field.value !== this.value(key) && this.edit(key, field.value));
    }
  }

  /** @param {string} key */
  value(key) {
    return key in this.edits ? this.edits[key].value : this.values[key] || "";
  }

  /**
   * An answer that a newer one has overtaken is passed over.
   * @param {Record<string, string>} values
   * @param {number} version
   */
  show(values, version) {
    if (version < this.version) return;
    Object.assign(this, {values, version});
    this.refresh();
  }

  /**
   * A value also empties the options that say the same thing another way.
   * @param {string} key
   * @param {string} value
   */
  edit(key, value) {
    this.edits[key] = {value, version: key in this.edits ? this.edits[key].version : Math.max(this.version, seenVersion())};
    const rivals = value ? OPTIONS.filter((option) => option.rivals.includes(key)) : [];
    for (const rival of rivals) if (this.value(rival.key)) this.edit(rival.key, "");
    this.refresh();
  }

  forgetEdits() {
    this.edits = {};
    this.refresh();
  }

  /**
   * @param {string} key of a menu whose entries the definition cannot know, such as ports
   * @param {string[][]} menu
   */
  offer(key, menu) {
    this.menus.set(key, menu);
    this.refresh();
  }

  refresh() {
    for (const [key, field] of this.fields) {
      let value = this.value(key);
      if (field instanceof HTMLSelectElement) {
        const menu = this.menus.get(key) || [];
        if (OPTIONS.some((option) => option.key === key && option.fallback === value)) value = "";
        // A value that the menu lacks, such as an unplugged port, still has to show.
        offer(field, !value || menu.some(([name]) => name === value) ? menu : [...menu, [value]]);
      }
      if (field.value !== value) field.value = value;
    }
  }

  /**
   * The edits stay if they are refused. After a refusal as stale, sending them again replaces what
   * had changed meanwhile.
   * @template Answer
   * @param {(edits: Edits) => Promise<Answer>} post
   */
  async send(post) {
    const sent = {...this.edits};
    for (const field of this.fields.values()) field.removeAttribute("aria-invalid");
    try {
      const answer = await post(sent);
      for (const [key, edit] of Object.entries(sent)) {
        this.values[key] = edit.value;
        if (this.edits[key] === edit) delete this.edits[key];
        else if (key in this.edits) this.edits[key].version = seenVersion();
      }
      this.version = seenVersion();
      return answer;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.isStale) {
        // The refusal may have come before any state that has the change which it names.
        await fetchJson("page/state").catch(() => null);
        for (const edit of Object.values(this.edits)) edit.version = seenVersion();
      }
      const field = this.fields.get(error.option);
      if (field) field.setAttribute("aria-invalid", "true");
      throw error;
    }
  }
}
