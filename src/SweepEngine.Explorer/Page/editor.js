/** @import {Draft, Mistake, ModelAnswer, ModelEdit} from "./types.js" */
import { afterPause, find, make, offer } from "./dom.js";
import { clearFields, readValues, showFields } from "./fields.js";
import { numberLines } from "./lines.js";

/** @returns {Draft} */
export const emptyDraft = () => ({ equations: null, base: 0, added: [], box: "", withoutEvents: false, case: null });

/** Tells two texts apart without keeping either. @param {string} text */
const fingerprint = text => [...text].reduce((sum, letter) => (Math.imul(sum, 31) + letter.charCodeAt(0)) | 0, 0);

/** What the user changes of the file's model: its equations, values for names, its case and its events. */
export class Editor {
  /** @type {HTMLTextAreaElement} */
  text = find("#equations");
  /** @type {HTMLInputElement} */
  box = find("#added");
  draft = emptyDraft();
  fileEquations = "";
  /** @type {Mistake[]} */
  mistakes = [];
  /** The names that have just come from the box, and may be misspelt. @type {string[]} */
  boxed = [];
  /** The names that were given a value since the last model, whose sliders must go there. @type {Set<string>} */
  given = new Set();

  /**
   * @param {() => void} kept Called at every change of the draft.
   * @param {(isTyping: boolean) => void} changed Called too when the change is to the model.
   */
  constructor(kept, changed) {
    this.changed = changed;
    this.text.addEventListener("input", () => {
      if (this.draft.equations === null) this.draft.base = fingerprint(this.fileEquations);
      this.draft.equations = this.text.value === this.fileEquations ? null : this.text.value;
      this.showMistakes([]);
      changed(true);
    });
    this.box.addEventListener("input", () => {
      this.draft.box = this.box.value;
      find("#unread").textContent = "";
      kept();
    });
    this.box.addEventListener("change", () => this.takeBox());
    find("#fields").addEventListener("focusout", afterPause(300, () => this.offerFields()));
    find("#case").addEventListener("change", () => {
      this.draft.case = find("#case").value;
      changed(false);
    });
    find("#events").addEventListener("change", () => {
      this.draft.withoutEvents = !find("#events").checked;
      changed(false);
    });
  }

  /** @param {Draft} draft */
  replace(draft) {
    this.draft = draft;
    this.given.clear();
    this.text.value = draft.equations ?? this.fileEquations;
    this.box.value = draft.box;
    find("#unread").textContent = "";
    clearFields();
    this.showMistakes([]);
  }

  /** @returns {ModelEdit} */
  edit() {
    const { equations, withoutEvents } = this.draft;
    const added = Object.fromEntries(this.draft.added.map(({ name, value }) => [name, value]));
    return { equations, added, withoutEvents, case: this.draft.case };
  }

  /** Gives a name a value, or takes it away if that is NaN. @param {string} name @param {number} value */
  add(name, value) {
    this.draft.added = this.draft.added.filter(entry => entry.name !== name);
    if (Number.isNaN(value)) return;
    this.draft.added.push({ name, value, inFile: null });
    this.given.add(name);
  }

  /** Moves the values in the box to the model. False if they cannot be read. */
  takeBox() {
    const values = readValues(this.box.value);
    if (!values) find("#unread").textContent = "Write names and numbers, as in K_1_2 = 0.5, Z = 1.";
    if (!values?.length) return Boolean(values);
    values.forEach(({ name, value }) => this.add(name, value));
    this.boxed = values.map(({ name }) => name);
    this.box.value = this.draft.box = "";
    this.changed(false);
    return true;
  }

  /**
   * Gives up the values of the names that the file has changed since they were typed, and returns those names.
   * @param {Record<string, string>} inFile
   */
  yieldToFile(inFile) {
    const known = this.draft.added.filter(({ name }) => Object.hasOwn(inFile, name));
    known.forEach(entry => { entry.inFile ??= inFile[entry.name]; });
    const outdated = known.filter(entry => entry.inFile !== inFile[entry.name]);
    this.draft.added = this.draft.added.filter(entry => !outdated.includes(entry));
    return outdated.map(({ name }) => name);
  }

  /** @param {ModelAnswer} answer */
  show({ model, mistakes, fileEquations }) {
    this.fileEquations = fileEquations?.trimEnd() ?? this.fileEquations;
    if (this.draft.equations === null && this.text.value !== this.fileEquations) this.text.value = this.fileEquations;
    this.showMistakes(mistakes);
    this.offerFields();
    if (!model) return;
    const unknown = this.boxed.filter(name => model.unused.includes(name));
    if (unknown.length > 0) find("#unread").textContent = `The model has no parameter or state ${unknown.join(", ")}.`;
    unknown.forEach(name => this.add(name, NaN));
    this.boxed = [];
    offer(find("#case"), model.cases, model.case);
    find("#case").parentElement.hidden = model.cases.length === 0;
    find("#events").checked = !this.draft.withoutEvents;
    find("#events").parentElement.hidden = model.events === 0;
    find("#fitted").replaceChildren(...model.notes.map(note => make("li", {}, note)));
  }

  offerFields() {
    showFields(this.mistakes, (name, value) => {
      this.add(name, value);
      this.changed(true);
    });
  }

  /** @param {Mistake[]} mistakes */
  showMistakes(mistakes) {
    const { equations, base, added, withoutEvents } = this.draft;
    const lines = this.text.value.split("\n");
    const isEdited = equations !== null || added.length > 0 || withoutEvents;
    this.mistakes = mistakes;
    numberLines(lines, mistakes.map(mistake => mistake.line));
    find("#revert").hidden = find("#edited").hidden = !isEdited;
    find("#shadowed").hidden = equations === null || base === fingerprint(this.fileEquations);
    this.text.ariaInvalid = String(mistakes.length > 0);
    find("#mistakes").replaceChildren(...mistakes.map(({ text, line, column }) => {
      if (!line) return make("li", {}, text);
      const offset = lines.slice(0, line - 1).reduce((sum, before) => sum + before.length + 1, (column ?? 1) - 1);
      const onclick = () => {
        this.text.focus();
        this.text.setSelectionRange(offset, offset + 1);
        find("#lines").children[line - 1].scrollIntoView({ block: "nearest" });
      };
      return make("li", {}, make("button", { onclick }, `Line ${line}`), text);
    }));
  }
}
