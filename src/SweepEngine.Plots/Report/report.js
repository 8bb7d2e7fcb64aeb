"use strict";

// ReportData.cs writes the description, and ReportSample.Pack the cells.
const run = JSON.parse(document.getElementById("data").textContent);
const chart = document.getElementById("chart");
const sliceCells = (run.x?.cells ?? 1) * (run.y?.cells ?? 1);
const flagClasses = [{ text: "no hydra effect", colour: "#cce8f8" }, { text: "hydra effect", colour: "#d55e00" }];
const noValue = { text: "no value", colour: "#d9d9d9" };

const { plain, digits, axisLayout } = sweepChart;
const sequence = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function unpack() {
  const packed = Uint8Array.from(atob(run.packed), letter => letter.charCodeAt(0));
  const bytes = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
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

// How a column is coloured: each cell has either a class or a number.
function colouring(column, logarithmic) {
  const classOf = cell => {
    const outcome = run.outcomes[run.outcomeAt[cell]];
    if (column.kind === "Label" || outcome.unsettled) return outcome;
    if (column.at(cell) === null || (logarithmic && column.at(cell) <= 0)) return noValue;
    return column.kind === "Flag" ? flagClasses[column.at(cell)] : null;
  };
  const numberOf = cell => classOf(cell) ? null : logarithmic ? Math.log10(column.at(cell)) : column.at(cell);
  const title = { text: plain((logarithmic ? "log₁₀ " : "") + column.label), side: "right" };
  return { classOf, numberOf, bar: { colorscale: "Viridis", colorbar: { title, thickness: 16, exponentformat: "power" } } };
}

function classesOf(cells, { classOf }) {
  const found = new Set(cells.map(classOf));
  return [...run.outcomes, ...flagClasses, noValue].filter(kind => found.has(kind));
}

function markers(cells, x, y, style) {
  return { type: "scatter", mode: "markers", x: cells.map(x), y: cells.map(y), customdata: cells, hoverinfo: "none", ...style };
}

function mapTraces(cells, colours) {
  const rows = value => sequence(run.y.cells, row => sequence(run.x.cells, column => value(cells[row * run.x.cells + column])));
  const places = (axis, step) => axis.edges ?? sequence(axis.cells, index => String(axisValue(axis, cells[index * step])));
  const grid = {
    type: "heatmap", x: places(run.x, 1), y: places(run.y, run.x.cells), customdata: rows(cell => cell), hoverinfo: "none",
  };
  const classes = classesOf(cells, colours);
  const bands = classes.flatMap((kind, index) => [index, index + 1].map(edge => [edge / classes.length, kind.colour]));
  const z = rows(cell => colours.classOf(cell) && classes.indexOf(colours.classOf(cell)));
  return [
    classes.length > 0 && { ...grid, z, zmin: -0.5, zmax: classes.length - 0.5, colorscale: bands, showscale: false },
    cells.some(cell => !colours.classOf(cell)) && { ...grid, z: rows(colours.numberOf), ...colours.bar },
    ...classes.map(kind => markers([null], none => none, none => none, {
      name: plain(kind.text), marker: { color: kind.colour, symbol: "square", size: 14, line: { color: "#8c8c8c", width: 1 } },
    })),
  ].filter(Boolean);
}

function dotTraces(cells, colours, x, y) {
  const numbered = cells.filter(cell => !colours.classOf(cell));
  const marker = { size: 5, color: numbered.map(colours.numberOf), ...colours.bar };
  return [
    ...(numbered.length > 0 ? [markers(numbered, x, y, { marker, showlegend: false })] : []),
    ...classesOf(cells, colours).map(kind => markers(cells.filter(cell => colours.classOf(cell) === kind), x, y, {
      name: plain(kind.text), marker: { size: 5, color: kind.colour },
    })),
  ];
}

// Along one axis the column is the height, and points that have none sit on a rug of their own below.
function lineTraces(cells, column) {
  const outcomes = colouring({ kind: "Label" });
  const x = cell => axisValue(run.x, cell);
  const height = cell => column.kind === "Label" || run.outcomes[run.outcomeAt[cell]].unsettled ? null : column.at(cell);
  const rug = dotTraces(cells.filter(cell => height(cell) === null), outcomes, x, () => 0);
  const dots = dotTraces(cells.filter(cell => height(cell) !== null), outcomes, x, height);
  const listed = trace => dots.some(other => other.name === trace.name);
  return [...dots, ...rug.map(trace => ({ ...trace, yaxis: "y2", showlegend: !listed(trace) }))];
}

function curveTraces(slice, column) {
  const traces = sweepChart.curveTraces(sweepChart.curvesFor(run.curves.filter(curve => curve.slice === slice), column.name));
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

function addControls() {
  const columnChoice = (id, label, columns, chosen) => {
    const select = addChoice(id, label, columns.map(({ name, label }) => name === label ? name : `${name}: ${label}`), chosen);
    return () => columns[select.selectedIndex];
  };
  const numbers = run.columns.filter(column => column.kind !== "Label");
  const isMap = run.y || run.x?.scattered;
  const shown = run.columns.filter(column => column.kind === "Label" ? isMap && column.name === "regime" : !column.sampled);
  const slicers = run.slicers.map((slicer, index) => addChoice(`slice-${index}`, slicer.label, slicer.options));
  return {
    slice: () => slicers.reduce((slice, select) => slice * select.length + select.selectedIndex, 0),
    column: run.x && columnChoice("column", "Column", shown, Math.max(0, shown.findIndex(({ name }) => name === run.opening))),
    across: run.x?.scattered && columnChoice("across", "Across", numbers),
    up: run.x?.scattered && columnChoice("up", "Up", numbers, 1),
    log: run.x && addControl("Logarithmic ", Object.assign(document.createElement("input"), { id: "log", type: "checkbox" })),
  };
}

function contents(controls, cells) {
  const column = controls.column();
  const logarithmic = controls.log.checked && column.kind === "Number";
  if (run.x.scattered) {
    const [across, up] = [controls.across(), controls.up()];
    const place = along => cell => !along.sampled && run.outcomes[run.outcomeAt[cell]].unsettled ? null : along.at(cell);
    const data = dotTraces(cells, colouring(column, logarithmic), place(across), place(up));
    return { data, xaxis: axisLayout(across), yaxis: axisLayout(up), uirevision: `${across.name} ${up.name}` };
  }
  const curves = curveTraces(controls.slice(), column);
  if (run.y) {
    const data = [...mapTraces(cells, colouring(column, logarithmic)), ...curves];
    return { data, xaxis: mapAxis(run.x), yaxis: mapAxis(run.y), uirevision: "map" };
  }
  return {
    data: [...lineTraces(cells, column), ...curves],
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
  // The toolbar has the top of the chart to itself.
  const legend = { orientation: "h", x: 0, yref: "container", y: 0, yanchor: "bottom", itemclick: false, itemdoubleclick: false };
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
    document.getElementById("reduction").textContent = `The chart holds ${size("cells")} of the ${size("count")} points.${rule}`;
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
