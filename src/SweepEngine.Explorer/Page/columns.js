/** @import {MapFrame, View} from "./types.js" */
import { find, offer } from "./dom.js";
import { post } from "./server.js";

/** A list of more columns than this gets a box to search it. */
const fewColumns = 12;

/** The list of the columns that the map can show. */
export class Columns {
  /** @type {HTMLInputElement} */
  box = find("#find-column");
  /** @type {MapFrame | null} */
  frame = null;

  /** @param {() => View} view */
  constructor(view) {
    this.view = view;
    this.box.addEventListener("input", () => this.search());
  }

  /** @param {MapFrame} frame */
  show(frame) {
    this.frame = frame;
    this.box.hidden = frame.columns <= fewColumns;
    this.box.title = `Searches the ${frame.columns} columns, for Show and for the values under the pointer`;
    if (this.box.hidden) this.box.value = "";
    this.search();
  }

  async search() {
    const text = this.box.value.trim();
    const found = text && await post("columns", { view: this.view(), find: text })
      .then(response => response.json()).catch(() => null);
    if (text !== this.box.value.trim() || !this.frame) return;
    offer(find("#show"), found?.length ? found : this.frame.choices, this.view().show);
  }
}
