/** @import {Mistake} from "./types.js" */
import { find, make } from "./dom.js";

/** @returns {HTMLInputElement[]} */
const boxes = () => [...find("#fields").querySelectorAll("input")];

/**
 * Offers a field for each name that lacks a value. A filled one stays until the model can be read, when its slider
 * takes over, and none is taken away while it is being typed in.
 * @param {Mistake[]} mistakes @param {(name: string, value: number) => void} filled Given NaN for an empty field.
 */
export function showFields(mistakes, filled) {
  const wanted = new Map(mistakes.flatMap(({ wanted, isStart }) => wanted ? [[wanted, isStart]] : []));
  for (const box of boxes()) {
    const isNeeded = wanted.delete(box.name) || (mistakes.length > 0 && box.value !== "");
    if (!isNeeded && box !== document.activeElement) box.parentElement?.remove();
  }
  for (const [name, isStart] of wanted) {
    const box = make("input", { type: "number", step: "any", name });
    box.addEventListener("input", () => filled(name, box.valueAsNumber));
    const caption = make("span", {}, isStart ? `${name} at the start` : name);
    find("#fields").append(make("label", { className: "knob" }, caption, box));
  }
}

export const clearFields = () => find("#fields").replaceChildren();

/** The values in a text such as "h = 0.5, Z = 1", or null if it is not one. @param {string} text */
export function readValues(text) {
  const pairs = text.split(/[,;]/).filter(pair => pair.trim()).map(pair => pair.split("=").map(part => part.trim()));
  const isValue = (/** @type {string[]} */ pair) =>
    pair.length === 2 && /^\p{L}[\p{L}\p{N}_]*$/u.test(pair[0]) && pair[1] !== "" && Math.abs(Number(pair[1])) <= 1e300;
  return pairs.every(isValue) ? pairs.map(([name, value]) => ({ name, value: Number(value) })) : null;
}
