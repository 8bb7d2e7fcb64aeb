/** @import {MapCurve, MapFrame, MapUpdate, Model, ModelEdit, View} from "./types.js" */
import { knobOf, set, showControls, showSides } from "./controls.js";
import { Details } from "./details.js";
import { afterPause, download, find, make, offer } from "./dom.js";
import { Editor } from "./editor.js";
import { Feed } from "./feed.js";
import { drawLegend } from "./legend.js";
import { MapView } from "./map.js";
import { navigate } from "./navigation.js";
import { explain, post, Refusal } from "./server.js";
import { between, roundValueAt, shareOf, wholeSide } from "./sides.js";
import { viewOf } from "./view.js";

/** @type {Model} */
let model;
/** @type {View} */
let view;
/** @type {MapFrame} */
let frame;
/** Undefined until this view's have come. @type {MapCurve[] | undefined} */
let curves;
let revision = 0;
let loads = 0;

/** The stride of the finest round of this view that has ended. */
let sharpness = Infinity;

/** What is wrong, by where it was found. @type {Record<string, string | null>} */
const troubles = {};

const map = new MapView();
const editor = new Editor(() => load());
const details = new Details(() => details.refresh(model, view));
const refreshDetails = afterPause(300, () => details.refresh(model, view));
const feed = new Feed(showNews, error => {
  map.painted = null;
  map.redraw(view.x, view.y);
  setStatus("failed", "");
  const isOvertaken = error instanceof Refusal && error.overtaken;
  complain("map", isOvertaken ? "Another page is using this explorer." : explain(error));
});

/** @param {string} source @param {string | null} message */
function complain(source, message) {
  troubles[source] = message;
  const all = [...new Set(Object.values(troubles).filter(Boolean))].join("\n\n");
  if (find("#trouble").textContent !== all) Object.assign(find("#trouble"), { textContent: all, hidden: !all });
}

/** @param {"waiting" | "coarse" | "sharp" | "done" | "failed"} stage @param {string} text */
function setStatus(stage, text) {
  document.body.dataset.map = stage;
  find("#status").textContent = text;
}

/** @param {View} of */
const labelsOf = of => [of.x, of.y].map(side => knobOf(model, side.name).label);

function markChosen() {
  const shares = [view.x, view.y].map(side => shareOf(side, view.settings[side.name].value));
  map.mark("#chosen", details.isChosen ? shares : null);
}

/** @param {View} of @param {MapUpdate} news @param {Uint16Array} cells @param {boolean} isLatest */
function showNews(of, news, cells, isLatest) {
  const size = () => [of.x, of.y].map(side => Math.ceil(side.count / frame.stride)).join(" × ");
  if (news.frame) {
    frame = news.frame;
    map.paint(of, frame, cells, view);
    drawLegend(frame, []);
  }
  if (!isLatest) return;
  if (news.frame) {
    sharpness = news.finished ?? sharpness;
    view.show = frame.show;
    offer(find("#show"), frame.choices, frame.show);
    setStatus(news.finished === 1 ? "sharp" : "coarse", `Computing: ${Math.floor(100 * (news.share ?? 0))}%`);
    complain("map", null);

    // A quick map is finished first, and a slow one shares the processor.
    if (!details.running) refreshDetails();
  } else {
    curves = sweepChart.curvesFor(news.curves ?? [], frame.show);
    if (map.axes) map.drawAxes(view, labelsOf(view), curves);
    find("#notes").replaceChildren(...[...model.notes, ...news.notes ?? []].map(note => make("li", {}, note)));
    drawLegend(frame, curves);
    setStatus("done", `${size()} points`);
  }
}

function update() {
  const [across, up] = map.resolution(view);
  view.x = { ...view.x, count: across };
  view.y = { ...view.y, count: up };
  sharpness = Infinity;
  curves = undefined;
  feed.ask(view);
  setStatus("waiting", "Computing");
  map.outdate();
  details.outdate(model, view);
  markChosen();
  return map.drawAxes(view, labelsOf(view));
}

function home() {
  [view.x, view.y] = [view.x, view.y].map(side => wholeSide(knobOf(model, side.name)));
  showSides(view);
  update();
}

/** Reads the model again, after a change to the equations, the case or the file. @param {ModelEdit | null} edit */
async function load(edit = editor.edit()) {
  if (!edit) return false;
  const number = ++loads;
  const request = { ...edit, case: find("#case").value || null };
  const answer = await post("model", request)
    .then(response => response.json())
    .catch(error => ({ mistakes: [{ text: explain(error) }] }));
  if (number !== loads) return false;
  revision = answer.revision ?? revision;
  if (answer.model) editor.show(answer.model.equations);
  editor.showMistakes(answer.mistakes);
  if (!answer.model) return false;
  view = viewOf(answer.model, request, model, view);
  model = answer.model;
  find("#name").textContent = model.name;
  document.title = `${model.name} · SweepEngine`;
  offer(find("#case"), model.cases, model.case);
  find("#case").parentElement.hidden = model.cases.length === 0;
  showControls(model, view, update);
  await update();
  return true;
}

async function watchFile() {
  try {
    const { number, mistakes } = await (await fetch("revision")).json();
    complain("file", mistakes && `The study file has mistakes, so this is its last good version.\n\n${mistakes}`);
    if (number > revision) {
      find("#shadowed").hidden = !editor.isEdited;
      await load();
    }
  } catch (error) {
    complain("file", explain(error));
  }
  setTimeout(watchFile, 500);
}

/**
 * @param {string} selector
 * @param {() => [string, object, string]} wanted The request, its body and the file's name.
 */
function saveOn(selector, wanted) {
  find(selector).addEventListener("click", async () => {
    const [name, body, file] = wanted();
    find(selector).disabled = true;
    await post(name, body).then(response => response.blob())
      .then(contents => download(contents, file))
      .then(() => complain("saving", null), error => complain("saving", explain(error)));
    find(selector).disabled = false;
  });
}

saveOn("#save-study", () => ["study", view, `${model.name}-view.toml`]);
saveOn("#save-figure", () => {
  // The figure is computed again, so that of a slow map is only as sharp as the map has become.
  const stride = Math.min(sharpness, 64);
  const [x, y] = [view.x, view.y].map(side => ({ ...side, count: Math.max(2, Math.ceil(side.count / stride)) }));
  const format = find("#format").value;
  return ["figure", { view: { ...view, x, y }, format }, `${model.name}-map.${format}`];
});
find("#case").addEventListener("change", () => load());
find("#home").addEventListener("click", home);

if (await load()) {
  navigate(map, {
    view: () => view,
    home,
    look(across, up) {
      [view.x, view.y] = [across, up].map(([low, high], index) => {
        const side = index === 0 ? view.x : view.y;
        return between(side, low, high, view.settings[side.name].min);
      });
      showSides(view);
      update();
    },
    choose(shares) {
      [view.x, view.y].forEach((side, index) => set(view, side.name, roundValueAt(side, shares[index])));
      details.isChosen = true;
      details.open(true);
      markChosen();
      details.refresh(model, view);
    },
  });
  new ResizeObserver(afterPause(50, () => {
    if (map.resolution(view).join() !== [view.x.count, view.y.count].join()) update();
    else map.drawAxes(view, labelsOf(view), curves);
  })).observe(map.frame);
  watchFile();
}
