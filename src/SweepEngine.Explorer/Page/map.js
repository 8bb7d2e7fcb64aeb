/** @import {MapCurve, MapFrame, Side, View} from "./types.js" */
import { find } from "./dom.js";
import { shareOf, stretched, valueAt } from "./sides.js";

const margin = { l: 68, r: 18, t: 30, b: 60 };
const mostCells = 1 << 20;
const longestSide = 2048;

/** The map on the screen. Plotly draws the axes and the curves, over cells on a canvas, which is many times faster. */
export class MapView {
  frame = find("#map");
  plot = find("#plot");
  /** @type {HTMLCanvasElement} */
  canvas = find("#cells");
  image = document.createElement("canvas");

  /** The view that the image is of. @type {{x: Side, y: Side, stride: number} | null} */
  painted = null;

  /** The view that the axes show, with their labels. Empty while the user is moving them. */
  axes = "";

  constructor() {
    Object.entries(margin).forEach(([edge, pixels]) => this.frame.style.setProperty(`--${edge}`, `${pixels}px`));
  }

  /**
   * The points across and up that give each pixel of the screen its own, as far as the server allows. A view that has about
   * as many keeps them, as new counts mean a new analysis.
   * @param {View} view
   */
  resolution(view) {
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight].map(pixels => Math.max(pixels, 2));
    const scale = Math.min(devicePixelRatio, Math.sqrt(mostCells / (width * height)), longestSide / Math.max(width, height));
    const [wanted, own] = [[width, height].map(pixels => Math.max(2, Math.floor(pixels * scale))), [view.x.count, view.y.count]];
    return own.every((count, index) => count > 0.9 * wanted[index] && count < 1.4 * wanted[index]) ? own : wanted;
  }

  /** Says that the cells are being replaced, and hides the curves, which belong to the old ones. */
  outdate() {
    this.plot.classList.add("outdated");
    find("#reading").hidden = true;
  }

  /** @param {View} view @param {string[]} labels @param {MapCurve[]} [curves] */
  async drawAxes(view, labels, curves) {
    const axes = JSON.stringify([view.x, view.y, labels, this.frame.clientWidth, this.frame.clientHeight]);
    if (axes === this.axes && !curves) return;
    this.axes = axes;
    const [xaxis, yaxis] = [view.x, view.y].map((side, index) => ({
      ...sweepChart.axisLayout({ label: labels[index], log: side.log }),
      automargin: false, showgrid: false, range: [side.from, side.to].map(end => stretched(side, end)),
    }));
    const clear = "rgba(0,0,0,0)";
    const layout = {
      xaxis, yaxis, margin: { ...margin }, width: this.frame.clientWidth, height: this.frame.clientHeight, showlegend: false,
      dragmode: this.plot.layout?.dragmode ?? "pan", hovermode: false, paper_bgcolor: clear, plot_bgcolor: clear,
      font: { size: 14 }, modebar: { bgcolor: "#fff", color: "#8c8c8c", activecolor: "#0072b2" },
    };
    const tools = { scrollZoom: true, doubleClick: false, displaylogo: false, showTips: false, showAxisRangeEntryBoxes: false };
    this.redraw(view.x, view.y);
    this.plot.classList.toggle("outdated", !curves);
    await Plotly.react(this.plot, sweepChart.curveTraces(curves ?? []), layout,
      { ...tools, modeBarButtons: [["pan2d", "zoom2d"]] });
  }

  /** @param {View} view @param {MapFrame} frame @param {Uint16Array} cells @param {View} shown The one that the axes have. */
  paint(view, frame, cells, shown) {
    const palette = new Uint32Array(1 << 16);
    frame.palette.forEach((colour, index) => {
      new Uint8Array(palette.buffer, 4 * index, 4).set([1, 3, 5].map(at => parseInt(colour.slice(at, at + 2), 16)).concat(255));
    });
    const pixels = new ImageData(frame.width, cells.length / frame.width);
    const words = new Uint32Array(pixels.data.buffer);
    for (let cell = 0; cell < cells.length; cell++) words[cell] = palette[cells[cell]];
    Object.assign(this.image, { width: pixels.width, height: pixels.height }).getContext("2d")?.putImageData(pixels, 0, 0);
    this.painted = { x: view.x, y: view.y, stride: frame.stride };
    if (this.axes) this.redraw(shown.x, shown.y);
  }

  /** Puts the image where it belongs in a view, which may be another than its own. @param {Side} x @param {Side} y */
  redraw(x, y) {
    const { canvas, image, painted } = this;
    [canvas.width, canvas.height] =
      [canvas.clientWidth, canvas.clientHeight].map(pixels => Math.round(pixels * devicePixelRatio));
    const context = canvas.getContext("2d");
    const alike = (/** @type {Side} */ one, /** @type {Side} */ other) => one.name === other.name && one.log === other.log;
    if (!context || !painted || !alike(painted.x, x) || !alike(painted.y, y)) return;

    // The ends of a range are the centres of its first and last cell.
    const edges = (/** @type {Side} */ own, /** @type {Side} */ shown, /** @type {number} */ cells) =>
      [0, cells * painted.stride].map(edge => shareOf(shown, valueAt(own, (edge - 0.5) / (own.count - 1))));
    const [[left, right], [bottom, top]] = [edges(painted.x, x, image.width), edges(painted.y, y, image.height)];
    context.imageSmoothingEnabled = false;
    context.setTransform(canvas.width, 0, 0, -canvas.height, 0, canvas.height);
    context.drawImage(image, left, bottom, right - left, top - bottom);
  }

  /** Where a pointer is, as shares across and up, or null outside the axes. @param {MouseEvent} event */
  sharesAt(event) {
    const box = this.canvas.getBoundingClientRect();
    const shares = [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
    return shares.every(share => share >= 0 && share <= 1) ? shares : null;
  }

  /** @param {string} selector @param {number[] | null} shares */
  mark(selector, shares) {
    const mark = find(selector);
    mark.hidden = !shares?.every(Number.isFinite);
    if (shares) Object.assign(mark.style, { left: `${100 * shares[0]}%`, bottom: `${100 * shares[1]}%` });
  }
}
