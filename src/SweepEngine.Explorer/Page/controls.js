/** @import {Knob, Model, View} from "./types.js" */
import { find, make, matcher, offer } from "./dom.js";
import { roundValueAt, shareOf, wholeSide } from "./sides.js";

/** @type {("x" | "y")[]} */
const directions = ["x", "y"];
const notches = 1000;

/** More sliders and starts than this get a box to search them. */
const fewKnobs = 12;

/** A label that does not hold the name is followed by it, since the equations use the name. @param {Knob} knob */
const captionOf = knob => knob.label.includes(knob.name) ? knob.label : `${knob.label} (${knob.name})`;

/**
 * A slider and a number box. A start has only the box, as changing one builds the analysis anew.
 * @param {Knob} knob @param {View} view @param {() => void} changed
 */
function knobRow(knob, view, changed) {
  const setting = view.settings[knob.name];
  const track = () =>
    ({ name: knob.name, from: setting.min, to: setting.max, count: notches, log: knob.log && setting.min > 0 });
  const named = { name: knob.name, ariaLabel: captionOf(knob) };
  const box = make("input", { type: "number", step: "any", ...named });
  const slider = make("input", { type: "range", min: 0, max: notches, step: 1, ...named });
  const title = `Back to ${knob.value}, between ${knob.min} and ${knob.max}`;
  const reset = make("button", { className: "reset", title, ariaLabel: `${knob.name}: ${title}` }, "↺");
  const show = () => {
    reset.disabled = setting.value === knob.value && setting.min === knob.min && setting.max === knob.max;
    box.value = sweepChart.digits(setting.value, 12);
    slider.ariaValueText = box.value;
    slider.title = `${setting.min} to ${setting.max}. Type a value to go further.`;
  };
  const place = () => {
    slider.value = String(notches * shareOf(track(), setting.value));
    show();
  };
  slider.addEventListener("input", () => {
    const value = roundValueAt(track(), slider.valueAsNumber / notches);
    setting.value = Math.min(setting.max, Math.max(setting.min, value));
    show();
    changed();
  });
  box.addEventListener("change", () => {
    if (Number.isFinite(box.valueAsNumber)) set(view, knob.name, box.valueAsNumber);
    place();
    changed();
  });
  reset.addEventListener("click", () => {
    Object.assign(setting, { value: knob.value, min: knob.min, max: knob.max });
    place();
    changed();
  });
  place();
  const row = make("div", { className: "knob" }, make("span", {}, captionOf(knob), reset), box);
  if (!knob.isStart) row.append(slider);
  return row;
}

/**
 * Sets a knob, and stretches its slider if that is too short.
 * @param {View} view @param {string} name @param {number} value
 */
export function set(view, name, value) {
  const setting = view.settings[name];
  Object.assign(setting, { value, min: Math.min(setting.min, value), max: Math.max(setting.max, value) });
}

/** @param {Model} model @param {string} name */
export const knobOf = (model, name) => /** @type {Knob} */ (model.knobs.find(knob => knob.name === name));

/** @param {View} view */
export function showSides(view) {
  for (const direction of directions) {
    find(`#${direction} select`).value = view[direction].name;
    find(`#${direction} .from`).value = view[direction].from;
    find(`#${direction} .to`).value = view[direction].to;
    find(`#${direction} .log`).checked = view[direction].log;
  }
}

/**
 * Fills in every control, and has each change the view.
 * @param {Model} model @param {View} view @param {() => void} changed
 */
export function showControls(model, view, changed) {
  const showKnobs = () => {
    const free = model.knobs.filter(knob => directions.every(direction => view[direction].name !== knob.name));
    const search = find("#find-knob");
    search.hidden = free.length <= fewKnobs;
    const matches = matcher(search.hidden ? "" : search.value, free.map(knob => knob.name));
    const found = free.filter(knob => matches(knob.name) || matches(knob.label));
    for (const [selector, isStart] of Object.entries({ "#sliders": false, "#starts": true })) {
      const rows = found.filter(knob => knob.isStart === isStart).map(knob => knobRow(knob, view, changed));
      find(`${selector} div`).replaceChildren(...rows);
      find(selector).hidden = rows.length === 0;
    }
  };
  /** @param {string} selector @param {(control: any) => void} apply */
  const bind = (selector, apply) => {
    find(selector).onchange = () => {
      apply(find(selector));
      showSides(view);
      changed();
    };
  };

  find("#find-knob").oninput = showKnobs;
  offer(find("#analysis"), model.analyses, view.analysis);
  bind("#analysis", select => { view.analysis = select.value; });
  bind("#show", select => { view.show = select.value; });
  find("#end").value = view.end;
  find("#time").hidden = model.states.length === 0;
  bind("#end", box => {
    if (box.valueAsNumber > 0) view.end = box.valueAsNumber;
    box.value = view.end;
  });
  for (const direction of directions) {
    const other = direction === "x" ? "y" : "x";
    offer(find(`#${direction} select`), model.knobs.map(knob => ({ name: knob.name, label: captionOf(knob) })));
    bind(`#${direction} select`, select => {
      if (view[other].name === select.value) [view.x, view.y] = [view.y, view.x];
      else view[direction] = wholeSide(knobOf(model, select.value));
      showKnobs();
    });
    for (const end of ["from", "to"]) {
      bind(`#${direction} .${end}`, box => {
        if (Number.isFinite(box.valueAsNumber)) view[direction] = { ...view[direction], [end]: box.valueAsNumber };
      });
    }
    bind(`#${direction} .log`, tick => {
      const side = view[direction];
      // A logarithmic side must start above zero, and then gets three decades.
      const from = tick.checked && side.from <= 0 ? side.to / 1000 : side.from;
      view[direction] = { ...side, log: tick.checked, from };
    });
  }
  showSides(view);
  showKnobs();
}
