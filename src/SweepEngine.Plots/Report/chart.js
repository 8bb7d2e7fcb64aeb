"use strict";
/* exported sweepChart */

/** What the report and the live explorer have in common: how text, axes, curves and a point's values are shown. */
const sweepChart = (() => {
  /** Plotly reads a few HTML tags in any text, and names must stay text. @param {string} text */
  const plain = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

  /** @param {number} value @param {number} count */
  const digits = (value, count) => String(Number(value.toPrecision(count)));

  /** @param {{label: string, log?: boolean}} axis @param {string} type */
  function axisLayout(axis, type = axis.log ? "log" : "linear") {
    const frame = { automargin: true, zeroline: false, showline: true, mirror: true, ticks: "outside" };
    return { ...frame, type, exponentformat: "power", title: { text: plain(axis.label) } };
  }

  /**
   * The curves that belong on a map of a column. Isoclines and the edges of a hydra zone belong only on their own.
   * @template {{kind: string, quantity: string | null}} T
   * @param {T[]} curves @param {string} column
   */
  const curvesFor = (curves, column) =>
    curves.filter(curve => !["isocline", "hydra"].includes(curve.kind) || curve.quantity === column);

  /** @param {{kind: string, name: string, colour: string, dash: string, x: number[], y: number[]}[]} curves */
  function curveTraces(curves) {
    const named = new Set();
    return curves.map(curve => {
      const isFirstOfName = !named.has(curve.name);
      named.add(curve.name);
      return {
        type: "scatter",
        mode: "lines",
        hoverinfo: "skip",
        name: plain(curve.name),
        legendgroup: curve.name,
        showlegend: isFirstOfName,
        line: { color: curve.colour, width: curve.kind === "isocline" ? 0.8 : 1.6, dash: curve.dash },
        x: curve.x,
        y: curve.y,
      };
    });
  }

  /** Numbers are cut to five digits. @param {HTMLTableElement} table @param {unknown[][]} rows */
  function fillTable(table, rows) {
    table.replaceChildren();
    for (const values of rows) {
      const row = table.insertRow();
      for (const value of values) {
        row.insertCell().textContent = typeof value === "number" ? digits(value, 5) : String(value);
      }
    }
  }

  return { plain, digits, axisLayout, curvesFor, curveTraces, fillTable };
})();
