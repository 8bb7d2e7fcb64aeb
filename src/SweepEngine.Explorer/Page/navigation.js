/** @import {MapView} from "./map.js" */
/** @import {Side, View} from "./types.js" */
import { afterPause, find } from "./dom.js";
import { post } from "./server.js";
import { shareOf } from "./sides.js";

/** @type {Record<string, number[]>} */
const arrows = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
/** @type {Record<string, number>} */
const zooms = { "+": 0.5, "=": 0.5, "-": 2 };

/** A button that comes up within so many pixels of where it went down is a click, and not a drag. */
const clickSlack = 4;

/**
 * Lets the mouse and the keyboard pan, zoom, read the map and choose a point. Places are shares across and up the view.
 * @param {MapView} map
 * @param {{view: () => View, look: (x: number[], y: number[]) => void, choose: (shares: number[]) => void,
 *   home: () => void, isDone: () => boolean, unread: () => void}} page
 *   Its `unread` is called when the server no longer holds the map.
 * @returns {() => void} Reads the same place again, for when the map has new points.
 */
export function navigate(map, page) {
  const reading = find("#reading");
  let cursor = [0.5, 0.5];
  /** @type {number[] | null} */
  let wanted = null;
  let isReading = false;

  /** One request at a time, for the latest place. @param {number[] | null} shares */
  async function read(shares) {
    wanted = shares;
    reading.hidden ||= !shares;
    if (!shares || isReading) return;
    isReading = true;
    const view = page.view();
    const [x, y] = [view.x, view.y].map((side, index) => Math.round(shares[index] * (side.count - 1)));
    const wasDone = page.isDone();
    const asked = JSON.stringify(view);
    const rows = await post("cell", { view, x, y, brief: true, find: find("#find-column").value.trim() })
      .then(response => response.json()).catch(() => null);
    isReading = false;
    if (rows?.length === 0 && wasDone && asked === JSON.stringify(page.view())) page.unread();
    sweepChart.fillTable(reading, rows ?? []);
    for (const row of reading.rows) row.cells[0].colSpan = 3 - row.cells.length;
    reading.classList.toggle("left", shares[0] > 0.5);
    reading.hidden = !wanted || !rows?.length;
    if (wanted !== shares) read(wanted);
  }

  /** The range that Plotly has moved an axis to. @param {any} change @param {string} axis @param {Side} side */
  function moved(change, axis, side) {
    const ends = [0, 1].map(end => change[`${axis}.range[${end}]`] ?? map.plot.layout[axis].range[end]);
    const [from, to] = ends.map(end => side.log ? 10 ** end : end);
    return { ...side, from, to };
  }

  /** @param {any} change */
  const sidesAfter = change => [moved(change, "xaxis", page.view().x), moved(change, "yaxis", page.view().y)];

  // A wheel reports each notch, and each new view has an analysis to build, so the view changes only after a pause.
  const settle = afterPause(90, () => {
    const [x, y] = sidesAfter({}).map((side, index) =>
      [side.from, side.to].map(end => shareOf(index === 0 ? page.view().x : page.view().y, end)));
    page.look(x, y);
  });
  /** @param {any} change */
  const follow = change => {
    const [x, y] = sidesAfter(change);
    map.axes = "";
    map.redraw(x, y);
    map.mark("#chosen", null);
    read(null);
  };
  map.plot.on("plotly_relayouting", (/** @type {any} */ change) => {
    if (map.plot.layout.dragmode === "pan") follow(change);
  });
  map.plot.on("plotly_relayout", (/** @type {any} */ change) => {
    if (!Object.keys(change).some(key => key.includes(".range"))) return;
    follow(change);
    settle();
  });

  // Plotly covers the page while a button is down, so no click ever reaches the map.
  map.frame.addEventListener("mousedown", (/** @type {MouseEvent} */ down) => {
    document.addEventListener("mouseup", up => {
      const shares = map.sharesAt(up);
      const distance = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY);
      const isClick = down.button === 0 && distance < clickSlack;
      if (shares && isClick) page.choose(shares);
    }, { once: true, capture: true });
  }, { capture: true });
  map.frame.addEventListener("mousemove", (/** @type {MouseEvent} */ event) => read(map.sharesAt(event)));
  map.frame.addEventListener("mouseleave", () => read(null));
  map.frame.addEventListener("blur", () => {
    map.mark("#cursor", null);
    read(null);
  });
  map.frame.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => {
    const arrow = arrows[event.key];
    const zoom = zooms[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || event.target !== map.frame) return;
    if (arrow && event.shiftKey) {
      page.look([arrow[0] / 4, 1 + arrow[0] / 4], [arrow[1] / 4, 1 + arrow[1] / 4]);
    } else if (arrow) {
      cursor = cursor.map((share, index) => Math.min(1, Math.max(0, share + arrow[index] / 50)));
      read(cursor);
    } else if (zoom) {
      const [x, y] = cursor.map(share => [share * (1 - zoom), share + (1 - share) * zoom]);
      page.look(x, y);
    } else if (event.key === "Enter") {
      page.choose(cursor);
    } else if (event.key === "0") {
      page.home();
    } else {
      return;
    }
    map.mark("#cursor", cursor);
    event.preventDefault();
  });

  // A copy counts as a new place, so it is read even if a request is under way.
  return () => read(wanted && [...wanted]);
}
