/** @import {Snapshot, Work} from "./types.js" */
import { afterPause } from "./dom.js";
import { inform } from "./messages.js";
import { post, Refusal } from "./server.js";

/** Work of another version is ignored. */
const version = 1;

/** The tab's storage belongs to the port, which the explorer of another study may have had before. */
const key = `work ${location.pathname}`;

/** Browsers refuse a request of more than 64 KiB that is to outlive its page, and a character can take four bytes. */
const longestFarewell = 16_000;

/** The server takes 512 KiB. Longer work leaves what was set aside to the tab alone. */
const longestWhole = 200_000;

const mostUndone = 5;

/** @param {string | null} text @returns {Work | null} */
function parse(text) {
  try {
    const work = JSON.parse(text ?? "null");
    return work?.version === version && [work.now, ...work.undone].every(snapshot => snapshot.draft) ? work : null;
  } catch {
    return null;
  }
}

/** @returns {Promise<Work | null>} */
const onServer = () => fetch("work").then(response => response.json()).then(parse).catch(() => null);

/** The tab's storage, which the user may have turned off or filled. @param {(storage: Storage) => any} use */
function inTab(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

/**
 * Keeps all that the user has done. The tab's own copy is written at once, and serves a reload or going back. The
 * server's follows after a pause, and serves a new tab or a new start.
 */
export class Keeper {
  /** What was set aside, the latest last. @type {Snapshot[]} */
  undone = [];
  text = "";
  sent = "";
  /** The equations that this tab last took up or sent. @type {string | null | undefined} */
  known = null;
  sendSoon = afterPause(250, () => this.rescue().finally(() => this.send()));

  /** @param {() => void} rescued Called when there is more to undo. */
  constructor(rescued) {
    this.rescued = rescued;
    addEventListener("pagehide", () => this.send());
  }

  /** @returns {Promise<Snapshot | null>} */
  async restore() {
    const own = parse(inTab(storage => storage.getItem(key)));
    const work = own ?? await onServer();
    this.undone = work?.undone ?? [];
    this.known = work?.now.draft.equations;
    if (!own) this.sent = JSON.stringify(work);
    return work?.now ?? null;
  }

  /** @param {Snapshot} now */
  keep(now) {
    const text = JSON.stringify({ version, now, undone: this.undone });
    if (text === this.text) return;
    this.text = text;
    inTab(storage => storage.setItem(key, text));
    document.body.dataset.work = "changed";
    this.sendSoon();
  }

  /** @param {Snapshot} now */
  setAside(now) {
    this.undone = [...this.undone, structuredClone(now)].slice(-mostUndone);
  }

  /** What was last set aside. What was typed since goes to the back of the line. @param {Snapshot} now */
  takeBack(now) {
    const last = this.undone.pop() ?? now;
    if (now.draft.equations !== null || now.draft.added.length > 0) this.undone.unshift(structuredClone(now));
    return last;
  }

  /** Sets aside the equations that another tab or explorer has kept, as this tab's work is about to replace them. */
  async rescue() {
    const theirs = (await onServer())?.now;
    const equations = theirs?.draft.equations;
    /** @type {Snapshot[]} */
    const ours = [JSON.parse(this.text).now, ...this.undone];
    if (!theirs || !equations || equations === this.known) return;
    if (ours.some(snapshot => snapshot.draft.equations === equations)) return;
    this.known = equations;
    this.undone = [theirs, ...this.undone.slice(1 - mostUndone)];
    this.rescued();
  }

  async send() {
    const { text } = this;
    try {
      const body = text.length > longestWhole ? JSON.stringify({ ...JSON.parse(text), undone: [] }) : text;
      if (text && text !== this.sent) await post("work", body, { keepalive: body.length < longestFarewell });
      this.sent = text;
      this.known = parse(text)?.now.draft.equations;
      if (text === this.text) document.body.dataset.work = "kept";
      inform("work", null);
    } catch (error) {
      const reason = error instanceof Refusal ? ` ${error.message}` : "";
      inform("work", `Your latest changes are kept only in this tab.${reason}`);
    }
  }
}
