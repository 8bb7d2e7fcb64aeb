"use strict";

// ReportData.cs writes the description, with every colour and colour bar, and ReportSample.Pack writes the cells.
const run = JSON.parse(document.getElementById("data").textContent);
const chart = document.getElementById("chart");
const sliceCells = (run.x?.cells ?? 1) * (run.y?.cells ?? 1);

const { plain, digits, axisLayout } = sweepChart;
const sequence = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const decode = base64 => Uint8Array.from(atob(base64), letter => letter.charCodeAt(0));
const outcomeOf = cell => run.outcomes[run.outcomeAt[cell]];
const hasNoLog = (column, cell) => !outcomeOf(cell).unsettled && column.at(cell) !== null && column.at(cell) <= 0;

async function unpack() {
  const unzipped = new Blob([decode(run.packed)]).stream().pipeThrough(new DecompressionStream("gzip"));
  const bytes = await new Response(unzipped).arrayBuffer();
  const count = run.slicers.reduce((product, slicer) => product * slicer.options.length, sliceCells);
  const whole = new DataView(new ArrayBuffer(8));
  run.points = new Float64Array(bytes, 0, count);
  run.columns.forEach((column, index) => {
    const upperHalves = new Uint32Array(bytes, (8 + 4 * index) * count, count);
    column.at = cell => {
      whole.setUint32(0, upperHalves[cell]);
      return Number.isFinite(whole.getFloat64(0)) ? whole.getFloat64(0) : null;
    };
  });
  run.outcomeAt = new Uint8Array(bytes, (8 + 4 * run.columns.length) * count, count);
}

function axisValue(axis, cell) {
  const position = Math.floor(run.points[cell] / axis.stride) % axis.count;
  const share = position / (axis.count - 1);
  if (axis.values) return axis.values[position];
  return axis.geometric ? axis.from * (axis.to / axis.from) ** share : axis.from * (1 - share) + axis.to * share;
}

function describe(column, cell) {
  const value = column.at(cell);
  if (value === null) return "null";
  if (column.kind === "Label") return column.texts[value] ?? "…";
  return column.kind === "Flag" ? String(value === 1) : digits(value, 5);
}

function showPoint(cell) {
  const axes = [run.x, run.y].filter(axis => axis && !axis.scattered);
  sweepChart.fillTable(document.getElementById("point"), [
    ["point", String(run.points[cell])],
    ...axes.map(axis => [axis.name, digits(axisValue(axis, cell), 9)]),
    ...run.columns.map(column => [column.name, describe(column, cell)]),
  ]);
}

// A Plotly colour scale of flat bands, given the position from 0 to 1 at which each band starts.
function bands(colours, startOf) {
  const edge = index => Math.min(1, Math.max(0, startOf(index)));
  return colours.flatMap((colour, index) => [[edge(index), colour], [edge(index + 1), colour]]);
}

// A value takes the nearest of the palette's evenly spaced colours, as it does in ColourScale.cs.
function colourBar(bar, label, logarithmic) {
  const bytes = decode(run.palettes[bar.palette]);
  const shades = sequence(bytes.length / 3, shade => `rgb(${bytes.subarray(3 * shade, 3 * shade + 3).join()})`);
  const [min, max] = [bar.min, bar.max].map(end => logarithmic ? Math.log10(end) : end);
  const title = { text: plain((logarithmic ? "log₁₀ " : "") + label), side: "right" };
  const colorbar = { title, thickness: 16, exponentformat: "power" };
  return { min, max, colorbar, colorscale: bands(shades, shade => (shade - 0.5) / (shades.length - 1)) };
}

// How a column is coloured: each cell has either a class or a number. The column's last class is for missing values,
// and those before it are for the values 0, 1, 2 and so on.
function colouring(column, logarithmic) {
  const bar = logarithmic ? column.logBar : column.bar;
  const classOf = cell => {
    if (column.kind === "Label" || outcomeOf(cell).unsettled) return outcomeOf(cell);
    const value = column.at(cell);
    if (value === null || (logarithmic && value <= 0)) return column.classes.at(-1);
    return bar ? null : column.classes[Math.min(value, column.classes.length - 2)];
  };
  const numberOf = cell => {
    if (classOf(cell)) return null;
    return logarithmic ? Math.log10(column.at(cell)) : column.at(cell);
  };
  return {
    classes: [...column.classes, ...run.outcomes],
    classOf,
    numberOf,
    bar: bar && colourBar(bar, column.label, logarithmic),
    isClipped: Boolean(bar?.isClipped),
  };
}

// The classes that some of the cells have, in the order of the legend.
function classesOf(cells, { classes, classOf }) {
  const found = new Set(cells.map(classOf));
  return classes.filter(kind => found.has(kind));
}

function markers(cells, x, y, style) {
  const places = { x: cells.map(x), y: cells.map(y), customdata: cells };
  return { type: "scatter", mode: "markers", hoverinfo: "none", ...places, ...style };
}

// A heat map has no entries in the legend, so each class gets that of a marker with no place.
function legendEntry(kind) {
  const marker = { color: kind.colour, symbol: "square", size: 14, line: { color: "#8c8c8c", width: 1 } };
  return markers([null], () => null, () => null, { name: plain(kind.text), marker });
}

function mapTraces(cells, colours) {
  const width = run.x.cells;
  const rows = value => sequence(run.y.cells, row => sequence(width, column => value(cells[row * width + column])));
  const places = (axis, step) => axis.edges ?? sequence(axis.cells, at => String(axisValue(axis, cells[at * step])));
  const grid = {
    type: "heatmap",
    x: places(run.x, 1),
    y: places(run.y, width),
    customdata: rows(cell => cell),
    hoverinfo: "none",
  };
  const traces = [];
  const classes = classesOf(cells, colours);
  if (classes.length > 0) {
    const z = rows(cell => colours.classOf(cell) && classes.indexOf(colours.classOf(cell)));
    const colorscale = bands(classes.map(kind => kind.colour), index => index / classes.length);
    traces.push({ ...grid, z, zmin: -0.5, zmax: classes.length - 0.5, colorscale, showscale: false });
  }
  if (cells.some(cell => !colours.classOf(cell))) {
    const { min, max, ...bar } = colours.bar;
    traces.push({ ...grid, z: rows(colours.numberOf), zmin: min, zmax: max, ...bar });
  }
  return [...traces, ...classes.map(legendEntry)];
}

function dotTraces(cells, colours, x, y) {
  const traces = classesOf(cells, colours).map(kind => {
    const members = cells.filter(cell => colours.classOf(cell) === kind);
    return markers(members, x, y, { name: plain(kind.text), marker: { size: 5, color: kind.colour } });
  });
  const numbered = cells.filter(cell => !colours.classOf(cell));
  if (numbered.length > 0) {
    const { min, max, ...bar } = colours.bar;
    const marker = { size: 5, color: numbered.map(colours.numberOf), cmin: min, cmax: max, ...bar };
    traces.unshift(markers(numbered, x, y, { marker, showlegend: false }));
  }
  return traces;
}

// Along one axis the column is the height, and points that have none sit on a rug of their own below.
function lineTraces(cells, column, logarithmic) {
  const outcomes = { classes: run.outcomes, classOf: outcomeOf };
  const x = cell => axisValue(run.x, cell);
  const hasNone = cell => column.kind === "Label" || outcomeOf(cell).unsettled || (logarithmic && hasNoLog(column, cell));
  const height = cell => hasNone(cell) ? null : column.at(cell);
  const rug = dotTraces(cells.filter(cell => height(cell) === null), outcomes, x, () => 0);
  const dots = dotTraces(cells.filter(cell => height(cell) !== null), outcomes, x, height);
  const isListed = trace => dots.some(other => other.name === trace.name);
  return [...dots, ...rug.map(trace => ({ ...trace, yaxis: "y2", showlegend: !isListed(trace) }))];
}

// Along one axis a boundary is a single value, which is drawn as an upright line.
function curveTraces(slice, column) {
  const curves = sweepChart.curvesFor(run.curves.filter(curve => curve.slice === slice), column.name);
  const traces = sweepChart.curveTraces(curves);
  return run.y ? traces : traces.map(trace => ({ ...trace, x: [trace.x[0], trace.x[0]], y: [0, 1], yaxis: "y2" }));
}

// Without these bounds, the legend's markers would leave a white margin around the cells.
function mapAxis(axis) {
  if (!axis.edges) return axisLayout(axis, "category");
  const [minallowed, maxallowed] = [axis.edges[0], axis.edges.at(-1)].map(edge => axis.log ? Math.log10(edge) : edge);
  return { ...axisLayout(axis), autorangeoptions: { minallowed, maxallowed } };
}

function addControl(label, control) {
  const wrapper = document.createElement("label");
  wrapper.append(label, control);
  document.getElementById("controls").append(wrapper);
  return control;
}

function addChoice(id, label, options, chosen = 0) {
  const select = Object.assign(document.createElement("select"), { id });
  select.append(...options.map((text, index) => new Option(text, index)));
  select.selectedIndex = chosen;
  return addControl(label, select);
}

// Returns a function that gives the chosen column.
function addColumnChoice(id, label, columns, chosen) {
  const captionOf = column => column.name === column.label ? column.name : `${column.name}: ${column.label}`;
  const select = addChoice(id, label, columns.map(captionOf), chosen);
  return () => columns[select.selectedIndex];
}

function addControls() {
  const slicers = run.slicers.map((slicer, index) => addChoice(`slice-${index}`, slicer.label, slicer.options));
  const controls = { slice: () => slicers.reduce((slice, select) => slice * select.length + select.selectedIndex, 0) };
  if (!run.x) return controls;

  const isMap = run.y || run.x.scattered;
  const isOffered = column => column.kind === "Label" ? isMap && column.name === "regime" : !column.sampled;
  const offered = run.columns.filter(isOffered);
  const opening = Math.max(0, offered.findIndex(column => column.name === run.opening));
  controls.column = addColumnChoice("column", "Column", offered, opening);
  if (run.x.scattered) {
    const numbers = run.columns.filter(column => column.kind !== "Label");
    controls.across = addColumnChoice("across", "Across", numbers);
    controls.up = addColumnChoice("up", "Up", numbers, 1);
  }
  const tick = Object.assign(document.createElement("input"), { id: "log", type: "checkbox" });
  controls.log = addControl("Logarithmic ", tick);
  return controls;
}

// What a logarithmic scale cannot show of a column, and where those points are instead.
function droppedNote(cells, column, hasBar) {
  const dropped = cells.filter(cell => hasNoLog(column, cell));
  if (dropped.length === 0) return "";
  const zeros = dropped.filter(cell => column.at(cell) === 0).length;
  const what = zeros === dropped.length ? "0" : zeros === 0 ? "negative" : "0 or negative";
  const [count, total] = [dropped, cells].map(some => some.length.toLocaleString("en"));
  const instead = hasBar ? `They have the colour of "${column.classes.at(-1).text}".` : "They are marked along the bottom.";
  return `${column.name} is ${what} at ${count} of these ${total} points, which a logarithmic scale cannot show. ${instead}`;
}

// The chart's traces and axes.
function contents(controls, cells) {
  const column = controls.column();
  const logarithmic = controls.log.checked && column.kind === "Number";
  const colours = colouring(column, logarithmic);
  const hasBar = run.y || run.x.scattered;
  document.getElementById("clipped").textContent = hasBar && colours.isClipped ? run.clippedNote : "";
  document.getElementById("dropped").textContent = logarithmic ? droppedNote(cells, column, hasBar) : "";
  if (run.x.scattered) {
    const across = controls.across();
    const up = controls.up();
    const place = along => cell => !along.sampled && outcomeOf(cell).unsettled ? null : along.at(cell);
    const data = dotTraces(cells, colours, place(across), place(up));
    return { data, xaxis: axisLayout(across), yaxis: axisLayout(up), uirevision: `${across.name} ${up.name}` };
  }
  const curves = curveTraces(controls.slice(), column);
  if (run.y) {
    const data = [...mapTraces(cells, colours), ...curves];
    return { data, xaxis: mapAxis(run.x), yaxis: mapAxis(run.y), uirevision: "map" };
  }
  return {
    data: [...lineTraces(cells, column, logarithmic), ...curves],
    xaxis: { ...axisLayout(run.x), uirevision: "line" },
    yaxis: axisLayout({ label: column.label, log: logarithmic }),
    yaxis2: { overlaying: "y", range: [-0.015, 1], visible: false, fixedrange: true },
  };
}

async function draw(controls) {
  const cells = sequence(sliceCells, cell => controls.slice() * sliceCells + cell);
  if (!run.x) {
    chart.parentElement.hidden = true;
    return showPoint(cells[0]);
  }
  const { data, ...axes } = contents(controls, cells);
  // The legend goes below, since the toolbar has the top of the chart.
  const below = { orientation: "h", x: 0, yref: "container", y: 0, yanchor: "bottom" };
  const legend = { ...below, itemclick: false, itemdoubleclick: false };
  const margin = { t: 34, r: 20, b: 50, l: 60 };
  const layout = { ...axes, legend, margin, showlegend: true, hovermode: "closest", font: { size: 14 } };
  const modeBarButtons = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];
  await Plotly.react(chart, data, layout, { responsive: true, displaylogo: false, modeBarButtons });
}

function noteReduction() {
  const axes = [run.x, run.y].filter(Boolean);
  if (axes.some(axis => axis.cells < axis.count)) {
    const size = key => axes.map(axis => axis[key].toLocaleString("en")).join(" × ");
    const rule = run.x.scattered ? "" : " Each stands for its neighbours, and the rarer outcome is preferred.";
    const note = `The chart holds ${size("cells")} of the ${size("count")} points.${rule}`;
    document.getElementById("reduction").textContent = note;
  }
}

async function start() {
  await unpack();
  const controls = addControls();
  noteReduction();
  await draw(controls);
  chart.on?.("plotly_hover", event => showPoint(event.points[0].customdata));
  document.getElementById("controls").addEventListener("change", () => draw(controls));
  document.body.dataset.ready = "true";
}

start();
