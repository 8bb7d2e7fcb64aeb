import { find, matcher } from "./dom.js";

/** So many lines can be told apart by colour. */
const perPage = 8;

/** A longer list would be slow to build and to look through. */
const mostListed = 200;

/** Picks, from any number of states, the few that the parts of a point show. */
export class StatePicker {
  /** @type {HTMLInputElement} */
  box = find("#find-state");
  first = 0;
  /** @type {string[]} */
  found = [];

  /** @param {() => void} changed */
  constructor(changed) {
    const turnTo = (/** @type {number} */ first) => {
      this.first = first;
      changed();
    };
    this.box.addEventListener("input", () => turnTo(0));
    find("#earlier-states").addEventListener("click", () => turnTo(this.first - perPage));
    find("#later-states").addEventListener("click", () => turnTo(this.first + perPage));
  }

  /** @param {string[]} states */
  show(states) {
    find("#states").hidden = states.length <= perPage;
    this.found = states.length <= perPage ? states : states.filter(matcher(this.box.value, states));
    if (this.first >= this.found.length) this.first = 0;
    const last = this.first + this.page().length;
    find("#states output").textContent = last ? `${this.first + 1}–${last} of ${this.found.length}` : "none";
    find("#earlier-states").disabled = this.first === 0;
    find("#later-states").disabled = last === this.found.length;
  }

  page() {
    return this.found.slice(this.first, this.first + perPage);
  }

  /** What a list of states offers, which always includes its choice. @param {(string | undefined)[]} chosen */
  listed(...chosen) {
    const kept = chosen.filter(name => name !== undefined);
    return [...new Set([...this.found.slice(0, mostListed), ...this.page(), ...kept])];
  }
}
