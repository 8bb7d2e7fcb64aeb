import { find } from "./dom.js";

/**
 * Makes a function that shows one message for each source in an element, until that source takes it back with null.
 * @param {string} selector @param {string} separator
 */
function board(selector, separator) {
  /** @type {Record<string, string | null>} */
  const messages = {};
  return (/** @type {string} */ source, /** @type {string | null} */ message) => {
    messages[source] = message;
    const all = [...new Set(Object.values(messages).filter(Boolean))].join(separator);
    if (find(selector).textContent !== all) Object.assign(find(selector), { textContent: all, hidden: !all });
  };
}

/** Says what is wrong. */
export const complain = board("#trouble", "\n\n");

/** Says what the user would otherwise miss. */
export const inform = board("#notice", " ");
