import { make } from "./dom.js";

/** @param {unknown} value */
const words = value => typeof value === "number" ? sweepChart.digits(value, 5) : String(value);

/**
 * Lists equilibria, each with its values as running text, which fits a narrow panel as a table would not.
 * @param {unknown[][]} table Its first row is the headings.
 */
export function listEquilibria([headings, ...rows]) {
  const items = rows.map(row => {
    const cells = new Map(headings.map((heading, at) => [String(heading), row[at]]));
    const take = (/** @type {string} */ name) => {
      const value = cells.get(name);
      cells.delete(name);
      return value;
    };
    const kind = take("stability") ?? take("regime") ?? take("status");
    const present = String(take("present") || "none").replaceAll("+", " + ");
    const values = [...cells].filter(([, value]) => value !== null)
      .flatMap(([name, value]) => [make("span", {}, `${name} = ${words(value)}`), " "]);
    return make("li", {}, make("strong", {}, `${kind}: ${present}`), ...values);
  });
  return items.length > 0 ? make("ul", { className: "equilibria" }, ...items) : make("p", {}, "None was found.");
}
