/** @import {MapUpdate, View} from "./types.js" */
import { mapNews } from "./server.js";

/** A map that takes more milliseconds than this to show anything is given up for a newer view. */
const patience = 250;

/**
 * Keeps the map up with the view. A slider reports more often than a picture can be made, so a request may deliver its
 * first picture before the next one cancels it. Otherwise nothing would be seen until the slider stopped.
 */
export class Feed {
  /** @type {AbortController | null} */
  running = null;
  /** @type {View | null} */
  waiting = null;
  /** Whether the running request has yet to deliver its first picture. */
  isBlank = false;

  /**
   * @param {(view: View, news: MapUpdate, cells: Uint16Array, isLatest: boolean) => void} onNews
   * @param {(error: unknown) => void} onError
   */
  constructor(onNews, onError) {
    this.onNews = onNews;
    this.onError = onError;
  }

  /** @param {View} view */
  ask(view) {
    this.waiting = structuredClone(view);
    if (!this.isBlank) this.next();
  }

  async next() {
    const view = this.waiting;
    this.isBlank = Boolean(view);
    if (!view) return;
    this.waiting = null;
    this.running?.abort();
    const request = new AbortController();
    this.running = request;
    const release = () => {
      if (this.running === request && this.isBlank) this.next();
    };
    const timer = setTimeout(release, patience);
    try {
      for await (const [news, cells] of mapNews(view, request.signal)) {
        if (this.running !== request) break;
        this.onNews(view, news, cells, !this.waiting);
        release();
      }
    } catch (error) {
      if (this.running === request && !this.waiting) this.onError(error);
    }
    clearTimeout(timer);
    release();
  }
}
