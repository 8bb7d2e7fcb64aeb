/** @import {Model, View} from "./types.js" */
import { find, make, offer } from "./dom.js";
import { explain, post } from "./server.js";

/** @type {Record<string, string>} */
const pictures = { time: "Time series", phase: "Phase plane", bifurcation: "Bifurcation diagram" };

/** The quick ones come first. */
const parts = ["time", "phase", "equilibria", "bifurcation"];

/** @param {string} part @returns {HTMLSelectElement[]} */
const choicesOf = part => [...find(`#part-${part}`).querySelectorAll("select")];

/** What happens at the chosen point. */
export class Details {
  isChosen = false;
  /** Null while the parts are out of date and nothing is being done about it. @type {AbortController | null} */
  running = null;

  /** The request that each part is the answer to. @type {Record<string, string>} */
  shown = {};

  /** @param {() => void} refresh */
  constructor(refresh) {
    find("#details").addEventListener("change", refresh);
    find("#show-equations").addEventListener("click", () => this.open(false));
    find("#show-point").addEventListener("click", () => {
      this.open(true);
      refresh();
    });
  }

  /** Shows either this panel or the equations. @param {boolean} isOpen */
  open(isOpen) {
    find("#details").hidden = !isOpen;
    find("#editor").hidden = isOpen;
    find("#show-point").ariaPressed = String(isOpen);
    find("#show-equations").ariaPressed = String(!isOpen);
  }

  /** Stops the work, and dims the parts that are not of this view. @param {Model} model @param {View} view */
  outdate(model, view) {
    this.running?.abort();
    this.running = null;
    if (!this.isChosen) return;
    const [x, y] = [view.x.name, view.y.name];
    find("#where").textContent = [x, y].map(name => `${name} = ${view.settings[name].value}`).join(", ")
      + (model.states.length === 0 ? ". This study has no dynamics to show." : "");
    const [up, across] = choicesOf("phase");
    const [state, along] = choicesOf("bifurcation");
    const keep = (/** @type {HTMLSelectElement} */ select, /** @type {string} */ usual) =>
      offer(select, model.states, model.states.includes(select.value) ? select.value : usual);
    keep(across, model.states[0]);
    keep(up, model.states[1]);
    keep(state, model.states[model.states.length - 1]);
    offer(along, [x, y]);
    for (const part of parts) {
      find(`#part-${part}`).hidden = model.states.length < (part === "phase" ? 2 : 1);
      find(`#part-${part} > div`).ariaBusy = String(this.shown[part] !== this.identify(model, view, part));
    }
  }

  /** @param {Model} model @param {View} view */
  async refresh(model, view) {
    this.outdate(model, view);
    if (!this.isChosen || find("#details").hidden) return;
    this.running = new AbortController();
    const { signal } = this.running;
    for (const part of parts) {
      const holder = find(`#part-${part} > div`);
      const identity = this.identify(model, view, part);
      if (holder.parentElement.hidden || this.shown[part] === identity) continue;
      const [up, across] = choicesOf(part).map(select => select.value);
      const contents = await post("point", { view, part, across, up }, signal)
        .then(response => response.json())
        .then(answer => this.present(part, answer), error => [make("p", { className: "quiet" }, explain(error))]);
      if (signal.aborted) return;
      holder.replaceChildren(...contents);
      holder.ariaBusy = "false";
      this.shown[part] = identity;
    }
  }

  /**
   * All that a part depends on, so that a zoom leaves the time series alone.
   * @param {Model} model @param {View} view @param {string} part
   */
  identify(model, view, part) {
    const values = Object.values(view.settings).map(setting => setting.value);
    const sides = [view.x, view.y].map(side => ({ ...side, count: 0 }));
    const choices = choicesOf(part).map(select => select.value);
    const extent = part === "bifurcation" ? [view.analysis, sides] : view.end;
    return JSON.stringify([model, view.model, values, choices, extent]);
  }

  /** @param {string} part @param {{picture: string | null, table: unknown[][] | null, notes: string[]}} answer */
  present(part, { picture, table, notes }) {
    const remarks = notes.map(note => make("p", { className: "quiet" }, note));
    if (picture) return [make("img", { src: `data:image/png;base64,${picture}`, alt: pictures[part] }), ...remarks];
    const body = make("table");
    sweepChart.fillTable(body, table && table.length > 1 ? table : [["None was found."]]);
    return [body, ...remarks];
  }
}
