/** @import {Basis, Knob, Model, ModelEdit, Side, View} from "./types.js" */
import { wholeSide } from "./sides.js";

/**
 * The view of a model that has just been read. The user's settings carry over, except where the file or the case now
 * says something new.
 * @param {Model} model @param {ModelEdit} edit @param {Basis} [before] @param {View} [view] @returns {View}
 */
export function viewOf(model, edit, before, view) {
  /** @param {Knob} knob @param {(keyof Knob)[]} keys */
  const isSame = (knob, keys) =>
    before?.knobs.some(old => old.name === knob.name && keys.every(key => old[key] === knob[key]));
  const settings = Object.fromEntries(model.knobs.map(knob => {
    const { name, value, min, max } = knob;
    return [name, view && isSame(knob, ["value", "min", "max"]) ? view.settings[name] : { value, min, max }];
  }));

  // The file's ranges come first among the knobs, so a change there is a change of the map's sides.
  const sweepsSame = [0, 1].every(index => before?.knobs[index].name === model.knobs[index].name);
  const kept = (view && sweepsSame ? [view.x, view.y] : []).map(side => {
    const knob = model.knobs.find(one => one.name === side.name);
    return knob && (isSame(knob, ["min", "max", "log"]) ? side : wholeSide(knob));
  });
  const spare = model.knobs.filter(knob => !kept.some(side => side?.name === knob.name)).map(wholeSide);
  const [x, y] = [0, 1].map(index => kept[index] ?? /** @type {Side} */ (spare.shift()));
  const keepsAnalysis = view && before?.analyses[0] === model.analyses[0] && model.analyses.includes(view.analysis);
  return {
    model: edit, x, y, settings,
    analysis: keepsAnalysis ? view.analysis : model.analyses[0],
    end: view && before?.end === model.end ? view.end : model.end,
    show: view?.show ?? null,
  };
}
