/** @import {Knob, Side, View} from "./types.js" */

/** @param {Side} side @param {number} value */
export const stretched = (side, value) => side.log ? Math.log10(value) : value;

/** Where a value lies along a side, from 0 to 1. @param {Side} side @param {number} value */
export const shareOf = (side, value) =>
  (stretched(side, value) - stretched(side, side.from)) / (stretched(side, side.to) - stretched(side, side.from));

/** @param {Side} side @param {number} share */
export const valueAt = (side, share) =>
  side.log ? side.from * (side.to / side.from) ** share : side.from + (side.to - side.from) * share;

/** The value at a share, with no more digits than a pixel can tell apart. @param {Side} side @param {number} share */
export function roundValueAt(side, share) {
  const value = valueAt(side, share);
  const unit = 10 ** Math.floor(Math.log10(Math.abs(valueAt(side, share + 1e-3) - value)));
  return Number((Math.round(value / unit) * unit).toPrecision(15));
}

/**
 * The part of a side between two shares, which may lie outside it. A parameter that is not negative stops at the foot
 * of its slider, since a model seldom means anything beyond.
 * @param {Side} side @param {number} low @param {number} high @param {number} least @returns {Side}
 */
export function between(side, low, high, least) {
  const floor = side.log || side.from < 0 || least < 0 ? -Infinity : Math.min(least, side.from);
  const shift = Math.max(0, floor === -Infinity ? 0 : shareOf(side, floor) - low);
  const part = { ...side, from: valueAt(side, low + shift), to: valueAt(side, high + shift) };
  const [from, to] = [Math.max(floor, roundValueAt(part, 0)), roundValueAt(part, 1)];

  // Past this, neighbouring cells would be the same number.
  return to - from > 1e-10 * Math.abs(to) && Number.isFinite(to - from) ? { ...side, from, to } : side;
}

/** A view's points across and up, if one in so many is taken. @param {View} view @param {number} stride */
export const sizeOf = (view, stride) => [view.x, view.y].map(side => Math.ceil(side.count / stride)).join(" × ");

/** @param {Knob} knob @returns {Side} */
export const wholeSide = knob => ({ name: knob.name, from: knob.min, to: knob.max, count: 2, log: knob.log });
