/**
 * What the server sends and takes, as the records of the same names in C# have it.
 *
 * @typedef {{equations?: string, case?: string | null, added?: Record<string, number>}} ModelEdit
 * @typedef {{name: string, from: number, to: number, count: number, log: boolean}} Side
 * @typedef {{value: number, min: number, max: number}} Setting
 * @typedef {{model: ModelEdit, analysis: string, x: Side, y: Side, settings: Record<string, Setting>, end: number,
 *   show: string | null}} View
 * @typedef {Setting & {name: string, label: string, isStart: boolean, log: boolean}} Knob
 * @typedef {{name: string, equations: string, knobs: Knob[], states: string[], analyses: string[], cases: string[],
 *   case: string | null, end: number, notes: string[]}} Model
 * @typedef {{text: string, line?: number | null, column?: number | null}} Mistake
 * @typedef {{label: string, ticks: {position: number, text: string}[], isClipped: boolean}} Bar
 * @typedef {{stride: number, width: number, show: string, choices: {name: string, label: string}[],
 *   palette: string[], legend: {text: string, colour: string}[], bar: Bar | null}} MapFrame
 * @typedef {{kind: string, quantity: string | null, name: string, colour: string, dash: string, x: number[],
 *   y: number[]}} MapCurve
 * @typedef {{frame?: MapFrame, share?: number, finished?: number, curves?: MapCurve[], notes?: string[],
 *   error?: string, overtaken?: boolean}} MapUpdate
 */
export {};
