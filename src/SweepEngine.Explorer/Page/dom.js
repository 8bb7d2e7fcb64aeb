/** @param {string} selector @returns {any} */
export const find = selector => document.querySelector(selector);

/**
 * Makes an element. Strings among its children become text, never markup.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {object} properties @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Gives a list its options, and leaves it alone if it has them already, as it may be open.
 * @param {HTMLSelectElement} select @param {(string | {name: string, label: string})[]} items
 * @param {string | null} [chosen]
 */
export function offer(select, items, chosen = select.value) {
  const options = items.map(item =>
    typeof item === "string" ? new Option(item, item) : new Option(item.label, item.name));
  /** @param {HTMLOptionElement[]} all */
  const summary = all => JSON.stringify(all.map(option => [option.value, option.text]));
  if (summary(options) !== summary([...select.options])) select.replaceChildren(...options);
  select.selectedIndex = Math.max(0, options.findIndex(option => option.value === chosen));
}

/**
 * A test for the names that hold any of the words in a search. A word that is a whole name finds that name alone, as
 * N_1 would otherwise bring N_10 to N_19.
 * @param {string} search @param {string[]} names
 */
export function matcher(search, names) {
  const words = search.split(/[\s,]+/).filter(Boolean);
  const pieces = words.filter(word => !names.includes(word)).map(word => word.toLowerCase());
  return (/** @type {string} */ name) =>
    words.length === 0 || words.includes(name) || pieces.some(piece => name.toLowerCase().includes(piece));
}

/** Runs the action once the calls have paused. @param {number} milliseconds @param {() => unknown} action */
export function afterPause(milliseconds, action) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}

/** @param {Blob} contents @param {string} name */
export function download(contents, name) {
  const link = make("a", { href: URL.createObjectURL(contents), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
