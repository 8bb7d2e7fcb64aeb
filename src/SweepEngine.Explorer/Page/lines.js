import { find, make } from "./dom.js";

/**
 * Numbers the editor's lines. Beside each number lies an unseen copy of its line, which wraps as the line does and so
 * gives the number its height.
 * @param {string[]} lines @param {(number | null | undefined)[]} wrong The numbers to mark.
 */
export function numberLines(lines, wrong) {
  const holder = find("#lines");
  while (holder.childElementCount > lines.length) holder.lastElementChild.remove();
  const rows = [...holder.children];
  lines.forEach((line, at) => {
    const row = rows[at] ?? holder.appendChild(make("div", {}, make("span", {}, `${at + 1}`), make("span")));
    row.firstChild.classList.toggle("wrong", wrong.includes(at + 1));
    if (row.lastChild.textContent !== line) row.lastChild.textContent = line;
  });
}
