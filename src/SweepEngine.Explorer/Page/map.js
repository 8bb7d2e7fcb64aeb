/** @import {MapCurve, MapFrame, Side, View} from "./types.js" */
import { find } from "./dom.js";
import { shareOf, stretched, valueAt } from "./sides.js";

const margin = { l: 68, r: 18, t: 30, b: 60 };

/** The server's limits, from RequestLimits.cs. */
const mostCells = 1 << 20;
const longestSide = 2048;

/** A cell that has no point yet, from MapPainter.cs. */
const gap = 0xffff;

/** The map on the screen. Plotly draws the axes and the curves. The cells are on a canvas, which is far faster. */
export class MapView {
  frame = find("#map");
  plot = find("#plot");
  /** @type {HTMLCanvasElement} */
  canvas = find("#cells");
  image = document.createElement("canvas");

  /** The view that the image is of. @type {{x: Side, y: Side, stride: number} | null} */
  painted = null;

  /** Whether some cells of the image have no point yet. */
  hasGaps = false;

  /** The view that the axes show, with their labels. Empty while the user is moving them. */
  axes = "";

  constructor() {
    Object.entries(margin).forEach(([edge, pixels]) => this.frame.style.setProperty(`--${edge}`, `${pixels}px`));
  }

  /**
   * The points across and up that give each pixel of the screen its own, as far as the server allows. A view that has
   * about as many keeps them, as new counts mean a new analysis.
   * @param {View} view
   */
  resolution(view) {
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight].map(pixels => Math.max(pixels, 2));
    const allowed = Math.min(Math.sqrt(mostCells / (width * height)), longestSide / Math.max(width, height));
    const scale = Math.min(devicePixelRatio, allowed);
    const wanted = [width, height].map(pixels => Math.max(2, Math.floor(pixels * scale)));
    const own = [view.x.count, view.y.count];
    return own.every((count, index) => count > 0.9 * wanted[index] && count < 1.4 * wanted[index]) ? own : wanted;
  }

  clear() {
    this.painted = null;
    this.canvas.getContext("2d")?.reset();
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
      xaxis,
      yaxis,
      margin: { ...margin },
      width: this.frame.clientWidth,
      height: this.frame.clientHeight,
      showlegend: false,
      dragmode: this.plot.layout?.dragmode ?? "pan",
      hovermode: false,
      paper_bgcolor: clear,
      plot_bgcolor: clear,
      font: { size: 14 },
      modebar: { bgcolor: "#fff", color: "#8c8c8c", activecolor: "#0072b2" },
    };
    const tools = {
      scrollZoom: true,
      doubleClick: false,
      displaylogo: false,
      showTips: false,
      showAxisRangeEntryBoxes: false,
      modeBarButtons: [["pan2d", "zoom2d"]],
    };
    this.redraw(view.x, view.y);
    this.plot.classList.toggle("outdated", !curves);
    await Plotly.react(this.plot, sweepChart.curveTraces(curves ?? []), layout, tools);
  }

  /**
   * @param {View} view @param {MapFrame} frame @param {Uint16Array} cells
   * @param {View} shown The view that the axes have.
   */
  paint(view, frame, cells, shown) {
    // Entries beyond the frame's palette stay transparent, so that hatching shows where there is no point yet.
    const palette = new Uint32Array(1 << 16);
    frame.palette.forEach((colour, index) => {
      const rgb = [1, 3, 5].map(at => parseInt(colour.slice(at, at + 2), 16));
      new Uint8Array(palette.buffer, 4 * index, 4).set([...rgb, 255]);
    });
    const pixels = new ImageData(frame.width, cells.length / frame.width);
    const words = new Uint32Array(pixels.data.buffer);
    for (let cell = 0; cell < cells.length; cell++) words[cell] = palette[cells[cell]];
    this.hasGaps = cells.includes(gap);
    this.image.width = pixels.width;
    this.image.height = pixels.height;
    this.image.getContext("2d")?.putImageData(pixels, 0, 0);
    this.painted = { x: view.x, y: view.y, stride: frame.stride };
    if (this.axes) this.redraw(shown.x, shown.y);
  }

  /** Puts the image where it belongs in a view, which may be another than its own. @param {Side} x @param {Side} y */
  redraw(x, y) {
    const { canvas, image, painted } = this;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    const context = canvas.getContext("2d");
    /** @param {Side} one @param {Side} other */
    const alike = (one, other) => one.name === other.name && one.log === other.log;
    if (!context || !painted || !alike(painted.x, x) || !alike(painted.y, y)) return;

    // The ends of a range are the centres of its first and last cell.
    const edges = (/** @type {Side} */ own, /** @type {Side} */ shown, /** @type {number} */ cells) =>
      [0, cells * painted.stride].map(edge => shareOf(shown, valueAt(own, (edge - 0.5) / (own.count - 1))));
    const [left, right] = edges(painted.x, x, image.width);
    const [bottom, top] = edges(painted.y, y, image.height);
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
