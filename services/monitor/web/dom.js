// Finding the page's elements, each with its type checked, and writing text into them.

/**
 * @template {Element} [Kind=HTMLElement]
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => Kind} [kind]
 * @returns {Kind}
 */
export function within(parent, selector, kind) {
  const found = parent.querySelector(selector);
  if (!(found instanceof (kind || HTMLElement))) throw new TypeError(`${selector} is missing, or of another kind`);
  return /** @type {Kind} */ (found);
}

/**
 * @template {Element} [Kind=HTMLElement]
 * @param {string} id
 * @param {new () => Kind} [kind]
 * @returns {Kind}
 */
export function byId(id, kind) {
  return within(document, `#${CSS.escape(id)}`, kind);
}

/**
 * @param {ParentNode} form
 * @param {string} name
 * @returns {HTMLInputElement} or a menu or a text area, which have the same value and name
 */
export function fieldOf(form, name) {
  return /** @type {HTMLInputElement} */ (within(form, `[name=${name}]`));
}

/**
 * Writing the same text again would undo a selection, and be read aloud again.
 * @param {Node} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/**
 * Gives a menu its options, and keeps what was chosen if that is still there.
 * @param {HTMLSelectElement} select
 * @param {string[][]} options each a value and its words
 */
export function offer(select, options) {
  const chosen = select.value;
  const fresh = options.map(([value, words]) => new Option(words || value, value));
  // Replacing the options under an open menu would lose the user's click.
  if (fresh.length === select.length && fresh.every((option, index) => option.isEqualNode(select.options[index]))) return;
  select.replaceChildren(...fresh);
  if (options.some(([value]) => value === chosen)) select.value = chosen;
}
