/** @import {Progress, View} from "./types.js" */
import { download, find } from "./dom.js";
import { complain, inform } from "./messages.js";
import { explain, post } from "./server.js";
import { sizeOf } from "./sides.js";

/** The two buttons that save. Neither saves anything but what was typed, and a figure waits for its map. */
export class Saving {
  figure = find("#save-figure");
  isWaiting = false;
  isDrawing = false;

  /** @param {{settle: () => Promise<boolean>, view: () => View, name: () => string, progress: () => Progress}} page */
  constructor(page) {
    this.page = page;
    find("#save-study").addEventListener("click", async () => {
      if (await this.settle()) await this.save("study", page.view(), "view.toml");
    });
    this.figure.addEventListener("click", async () => {
      const isInHaste = this.isWaiting;
      this.isWaiting = await this.settle();
      this.follow(isInHaste);
    });
    find("#cancel-figure").addEventListener("click", () => {
      this.isWaiting = false;
      this.follow();
    });
  }

  async settle() {
    // A box reports its value when it loses the focus, which a click does not take from it in every browser.
    if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
    const isSettled = await this.page.settle();
    complain("saving", isSettled ? null : "Nothing was saved. First mend the mistakes shown under Equations.");
    return isSettled;
  }

  /** @param {string} request @param {object} body @param {string} ending Of the file's name. */
  async save(request, body, ending) {
    const name = `${this.page.name()}-${ending}`;
    try {
      download(await (await post(request, body)).blob(), name);
      return true;
    } catch (error) {
      complain("saving", `Nothing was saved. ${explain(error)}`);
      return false;
    }
  }

  /** Called whenever the map gets on. @param {boolean} isInHaste Whether a coarse figure will do. */
  follow(isInHaste = false) {
    const { stage, finished } = this.page.progress();
    const hasEnded = stage === "done" || stage === "failed";
    if (this.isWaiting && (hasEnded || (finished && isInHaste))) {
      this.isWaiting = false;
      if (finished) this.draw(finished);
      else complain("saving", "Nothing was saved, as there is no whole map to draw.");
    }
    const early = finished ? `Save now at ${sizeOf(this.page.view(), finished)}` : "Waiting for the map";
    this.figure.textContent = this.isDrawing ? "Drawing the figure" : this.isWaiting ? early : "Save figure";
    this.figure.disabled = this.isDrawing || (this.isWaiting && !finished);
    find("#cancel-figure").hidden = !this.isWaiting;
    inform("waiting", this.isWaiting ? "The figure will be saved when the map is finished." : null);
  }

  /** @param {number} stride */
  async draw(stride) {
    const view = this.page.view();
    const format = find("#format").value;
    const size = sizeOf(view, stride);
    this.isDrawing = true;
    if (await this.save("figure", { view, format, stride }, `map.${format}`)) {
      inform("saved", `The figure has ${size} points.`);
    }
    this.isDrawing = false;
    this.follow();
  }
}
