/** @import {Mistake, ModelEdit} from "./types.js" */
import { afterPause, find, make } from "./dom.js";

/** The equations, edited in place. */
export class Editor {
  /** @type {HTMLTextAreaElement} */
  text = find("#equations");
  /** @type {HTMLInputElement} */
  added = find("#added");
  isEdited = false;

  /** @param {() => void} changed Called when typing pauses, and when the file's equations are wanted again. */
  constructor(changed) {
    const soon = afterPause(400, changed);
    const edited = () => {
      this.isEdited = true;
      this.showMistakes([]);
      soon();
    };
    this.text.addEventListener("input", edited);
    this.added.addEventListener("input", edited);
    this.text.addEventListener("scroll", () => { find("#lines").scrollTop = this.text.scrollTop; });
    find("#revert").addEventListener("click", () => {
      this.isEdited = false;
      this.added.value = "";
      find("#shadowed").hidden = true;
      changed();
    });
  }

  /** What differs from the file, or null if the values for new names cannot be read. @returns {ModelEdit | null} */
  edit() {
    const pairs = this.added.value.split(/[,;]/).filter(pair => pair.trim())
      .map(pair => pair.split("=").map(part => part.trim()));
    if (pairs.some(pair => pair.length !== 2 || pair[1] === "" || !Number.isFinite(Number(pair[1])))) {
      this.showMistakes([{ text: "Write the values for new names as in h = 0.5, Z = 1." }]);
      return null;
    }
    const added = Object.fromEntries(pairs.map(([name, value]) => [name, Number(value)]));
    return this.isEdited ? { equations: this.text.value, added } : {};
  }

  /** Shows the file's equations, unless the user has their own. @param {string} equations */
  show(equations) {
    if (!this.isEdited) this.text.value = equations.trimEnd();
  }

  /** @param {Mistake[]} mistakes */
  showMistakes(mistakes) {
    const lines = this.text.value.split("\n");
    const isWrong = (/** @type {number} */ line) => mistakes.some(mistake => mistake.line === line);
    find("#lines").replaceChildren(
      ...lines.map((_, at) => make("div", { className: isWrong(at + 1) ? "wrong" : "" }, `${at + 1}`)));
    find("#lines").scrollTop = this.text.scrollTop;
    find("#revert").hidden = !this.isEdited;
    this.text.ariaInvalid = String(mistakes.length > 0);
    find("#mistakes").replaceChildren(...mistakes.map(({ text, line, column }) => {
      if (!line) return make("li", {}, text);
      const offset = lines.slice(0, line - 1).reduce((sum, before) => sum + before.length + 1, (column ?? 1) - 1);
      const onclick = () => {
        this.text.focus();
        this.text.setSelectionRange(offset, offset + 1);
      };
      return make("li", {}, make("button", { onclick }, `Line ${line}`), text);
    }));
  }
}
