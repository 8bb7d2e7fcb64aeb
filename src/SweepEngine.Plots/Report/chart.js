"use strict";
/* exported sweepChart */

/** What the report and the live explorer have in common: how text, axes, curves and a point's values are shown. */
const sweepChart = (() => {
  /** @type {Record<string, string>} */
  const dashes = { hopf: "solid", transcritical: "dash", fold: "dashdot", isocline: "solid" };

  /** Plotly reads a few HTML tags in any text, and names must stay text. @param {string} text */
  const plain = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

  /** @param {number} value @param {number} count */
  const digits = (value, count) => String(Number(value.toPrecision(count)));

  /** @param {string} kind */
  const dashOf = kind => dashes[kind] ?? "dot";

  /** @param {{label: string, log?: boolean}} axis @param {string} type */
  function axisLayout(axis, type = axis.log ? "log" : "linear") {
    const frame = { automargin: true, zeroline: false, showline: true, mirror: true, ticks: "outside", exponentformat: "power" };
    return { ...frame, type, title: { text: plain(axis.label) } };
  }

  /**
   * The curves that belong on a map of a column. Isoclines and the edges of a hydra zone belong only on their own.
   * @template {{kind: string, quantity: string | null}} T
   * @param {T[]} curves @param {string} column
   */
  const curvesFor = (curves, column) =>
    curves.filter(curve => !["isocline", "hydra"].includes(curve.kind) || curve.quantity === column);

  /** @param {{kind: string, name: string, x: number[], y: number[]}[]} curves */
  function curveTraces(curves) {
    const named = new Set();
    return curves.map(curve => ({
      type: "scatter", mode: "lines", hoverinfo: "skip", name: plain(curve.name), legendgroup: curve.name,
      showlegend: !named.has(curve.name) && Boolean(named.add(curve.name)),
      line: { color: "#1a1a1a", width: curve.kind === "isocline" ? 0.8 : 1.6, dash: dashOf(curve.kind) },
      x: curve.x, y: curve.y,
    }));
  }

  /** Numbers are cut to five digits. @param {HTMLTableElement} table @param {unknown[][]} rows */
  function fillTable(table, rows) {
    table.replaceChildren();
    for (const values of rows) {
      const row = table.insertRow();
      values.forEach(value => { row.insertCell().textContent = typeof value === "number" ? digits(value, 5) : String(value); });
    }
  }

  return { plain, digits, dashOf, axisLayout, curvesFor, curveTraces, fillTable };
})();
