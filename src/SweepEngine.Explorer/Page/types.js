/**
 * What the server sends and takes, as the records of the same names in C# have it.
 *
 * @typedef {{equations?: string | null, case?: string | null, added?: Record<string, number>,
 *   withoutEvents?: boolean}} ModelEdit
 * @typedef {{name: string, from: number, to: number, count: number, log: boolean}} Side
 * @typedef {{value: number, min: number, max: number}} Setting
 * @typedef {{model: ModelEdit, analysis: string, x: Side, y: Side, settings: Record<string, Setting>, end: number,
 *   show: string | null}} View
 * @typedef {Setting & {name: string, label: string, isStart: boolean, log: boolean}} Knob
 * @typedef {{name: string, equations: string, knobs: Knob[], states: string[], analyses: string[], cases: string[],
 *   case: string | null, end: number, notes: string[], events: number, unused: string[]}} Model
 * @typedef {{text: string, line?: number | null, column?: number | null, wanted?: string | null,
 *   isStart?: boolean}} Mistake
 * @typedef {{model: Model | null, mistakes: Mistake[], revision?: number, fileEquations?: string,
 *   inFile?: Record<string, string>}} ModelAnswer
 * @typedef {{notes: string[], picture?: string | null, closeUp?: string | null,
 *   table?: unknown[][] | null}} PointAnswer
 * @typedef {{label: string, ticks: {position: number, text: string}[], isClipped: boolean}} Bar
 * @typedef {{stride: number, width: number, show: string, choices: {name: string, label: string}[],
 *   palette: string[], legend: {text: string, colour: string}[], bar: Bar | null, columns: number}} MapFrame
 * @typedef {{kind: string, quantity: string | null, name: string, colour: string, dash: string, x: number[],
 *   y: number[]}} MapCurve
 * @typedef {{frame?: MapFrame, share?: number, finished?: number | null, curves?: MapCurve[], notes?: string[],
 *   points?: number, error?: string, overtaken?: boolean}} MapUpdate
 */

/**
 * What the page keeps. A draft's `base` and `inFile` say what the file held when the user departed from it, and a
 * snapshot's `basis` what the model held when its view was made.
 *
 * @typedef {{equations: string | null, base: number, added: {name: string, value: number, inFile: string | null}[],
 *   box: string, withoutEvents: boolean, case: string | null}} Draft
 * @typedef {Pick<Model, "knobs" | "analyses" | "end">} Basis
 * @typedef {{isChosen: boolean, isOpen: boolean, picked: Record<string, string[]>, find: string,
 *   first: number}} PointChoices
 * @typedef {{draft: Draft, view?: View, basis?: Basis, point: PointChoices}} Snapshot
 * @typedef {{version: number, now: Snapshot, undone: Snapshot[]}} Work
 * @typedef {{stage: "waiting" | "coarse" | "sharp" | "done" | "failed", finished: number | null}} Progress
 */
export {};
