/** @import {MapCurve, MapFrame} from "./types.js" */
import { find, make } from "./dom.js";

/** Backgrounds that look like Plotly's dashes. @type {Record<string, string>} */
const patterns = {
  solid: "currentcolor 0 1px",
  dash: "currentcolor 0 9px, #fff 0 15px",
  dashdot: "currentcolor 0 9px, #fff 0 12px, currentcolor 0 15px, #fff 0 18px",
  dot: "currentcolor 0 3px, #fff 0 6px",
};

/**
 * Says what the map's colours and lines mean.
 * @param {MapFrame} frame @param {MapCurve[]} curves @param {boolean} hasGaps
 */
export function drawLegend(frame, curves, hasGaps) {
  /** @param {string} text @param {string} className @param {Partial<CSSStyleDeclaration>} style */
  const entry = (text, className, style) => {
    const sample = make("span", { className });
    Object.assign(sample.style, style);
    return make("li", {}, sample, text);
  };
  const lines = [...new Map(curves.map(curve => [curve.kind, curve])).values()].map(curve => {
    const background = `repeating-linear-gradient(to right, ${patterns[curve.dash]})`;
    const nameWithoutSpecies = curve.name.replace(/ \(.*/, "");
    return entry(nameWithoutSpecies, "line", { color: curve.colour, background });
  });
  const swatches = frame.legend.map(({ text, colour }) => entry(text, "swatch", { background: colour }));
  if (hasGaps) swatches.push(entry("not computed yet", "swatch pending", {}));
  find("#legend").replaceChildren(...swatches, ...lines);

  find("#bar").hidden = !frame.bar;
  if (frame.bar) {
    const shades = frame.palette.slice(0, 256).filter((_, shade) => shade % 15 === 0);
    find("#bar div").style.background = `linear-gradient(to right, ${shades.join()})`;
    find("#bar div").replaceChildren(...frame.bar.ticks.map(({ position, text }) => {
      const tick = make("span", {}, text);
      tick.style.left = `${100 * position}%`;
      return tick;
    }));
    find("#bar p").textContent = frame.bar.label + (frame.bar.isClipped ? " (central 98%)" : "");
  }

  // It never shrinks again, or the map would change size as a slider moved.
  find("#key").style.minHeight = `${find("#key").offsetHeight}px`;
}
