/** @import {MapUpdate, View} from "./types.js" */

/** The server refused a request, or dropped it for a later one. */
export class Refusal extends Error {
  /** @param {string} message @param {boolean} overtaken */
  constructor(message, overtaken) {
    super(message);
    this.overtaken = overtaken;
  }
}

/** What to tell the user of a failed request. @param {unknown} error */
export const explain = error =>
  error instanceof Refusal ? error.message : "sweep explore does not answer. Start it again, and open its new address.";

/**
 * Addresses are relative, so each carries the secret of the page's own.
 * @param {string} name @param {object | string} body @param {RequestInit} [options]
 */
export async function post(name, body, options) {
  const response = await fetch(name, { method: "POST", body: JSON.stringify(body), ...options });
  if (!response.ok) throw new Refusal(await response.text(), response.status === 409);
  return response;
}

/**
 * The messages of a map as they come, in the framing of Routes.cs.
 * @param {View} view @param {AbortSignal} signal
 * @returns {AsyncGenerator<[MapUpdate, Uint16Array]>}
 */
export async function* mapNews(view, signal) {
  const response = await post("map", view, { signal });
  const reader = /** @type {ReadableStream<Uint8Array>} */ (response.body).getReader();
  /** @type {Uint8Array} */
  let rest = new Uint8Array();

  /** Null at the end of the stream. @param {number} length */
  async function take(length) {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      if (rest.length === 0) {
        const { value } = await reader.read();
        if (!value) return null;
        rest = value;
      }
      const piece = rest.subarray(0, length - filled);
      bytes.set(piece, filled);
      filled += piece.length;
      rest = rest.subarray(piece.length);
    }
    return bytes.buffer;
  }

  for (let lengths = await take(8); lengths; lengths = await take(8)) {
    const [textBytes, cellBytes] = new Uint32Array(lengths);
    const text = await take(textBytes);
    const cells = await take(cellBytes);
    if (!text || !cells) throw new Error("The stream was cut short.");
    const news = JSON.parse(new TextDecoder().decode(text));
    if (news.error) throw new Refusal(news.error, news.overtaken);
    yield [news, new Uint16Array(cells)];
  }
}
