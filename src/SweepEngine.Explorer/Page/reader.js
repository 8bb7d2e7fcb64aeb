/** @import {Editor} from "./editor.js" */
/** @import {Model, ModelAnswer, ModelEdit} from "./types.js" */
import { afterPause } from "./dom.js";
import { complain, inform } from "./messages.js";
import { explain, post } from "./server.js";

const millisecondsBetweenLooks = 500;

/** @param {ModelEdit} edit @returns {Promise<ModelAnswer>} */
const describe = edit => post("model", edit)
  .then(response => response.json())
  .catch(error => ({ model: null, mistakes: [{ text: explain(error) }] }));

/** Keeps the page's model up with the editor and with the study file. */
export class Reader {
  /** Of the file that the page's model comes from. */
  revision = 0;
  /** Whether the page's model is the one in the editor. */
  isCurrent = false;
  /** Counts the changes, so that an answer to an earlier one is ignored. */
  changes = 0;
  latest = Promise.resolve();
  readSoon = afterPause(400, () => this.isCurrent || this.read());

  /**
   * @param {Editor} editor
   * @param {{lastGood: () => ModelEdit | undefined, take: (model: Model, edit: ModelEdit) => Promise<void>}} page
   */
  constructor(editor, page) {
    this.editor = editor;
    this.page = page;
  }

  /** @param {boolean} isTyping */
  changed(isTyping) {
    this.changes++;
    this.isCurrent = false;
    if (isTyping) this.readSoon();
    else this.read();
  }

  /** Takes in all that was typed, without waiting for a pause. False if some of it has mistakes. */
  async settle() {
    if (!this.editor.takeBox()) return false;
    if (!this.isCurrent) this.read();
    for (let awaited; awaited !== this.latest;) await (awaited = this.latest);
    return this.isCurrent;
  }

  read() {
    this.isCurrent = false;
    return this.latest = this.ask(++this.changes);
  }

  /** @param {number} change @returns {Promise<void>} */
  async ask(change) {
    const edit = this.editor.edit();
    const answer = await describe(edit);
    if (change !== this.changes) return;
    const yielded = this.editor.yieldToFile(answer.inFile ?? {});
    if (yielded.length > 0) {
      await this.ask(change);
      inform("values", `The file's new value of ${yielded.join(", ")} has replaced yours.`);
      return;
    }

    this.editor.show(answer);
    const revision = answer.revision ?? this.revision;
    const isNewFile = revision !== this.revision;
    this.revision = revision;
    this.isCurrent = Boolean(answer.model);
    inform("model", answer.model ? null : "This map is of the last equations that could be read.");
    if (answer.model) await this.page.take(answer.model, edit);
    else if (isNewFile) await this.fallBack(edit, change);
  }

  /** Finds a model to show while the editor's has mistakes. @param {ModelEdit} wrong @param {number} change */
  async fallBack(wrong, change) {
    for (const edit of [{ ...this.page.lastGood(), added: wrong.added }, {}]) {
      const { model } = await describe(edit);
      if (change !== this.changes) {
        // The next reading must look for one again.
        this.revision = 0;
        return;
      }
      if (model) return this.page.take(model, edit);
    }
  }

  async watchFile() {
    try {
      const { number, mistakes } = await (await fetch("revision")).json();
      complain("file", mistakes && `The study file has mistakes, so this is its last good version.\n\n${mistakes}`);
      if (number > this.revision) await this.read();
    } catch (error) {
      complain("file", explain(error));
    }
    setTimeout(() => this.watchFile(), millisecondsBetweenLooks);
  }
}
