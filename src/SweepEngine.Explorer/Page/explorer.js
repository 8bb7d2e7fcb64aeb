/** @import {MapCurve, MapFrame, MapUpdate, Model, ModelEdit, Progress, Snapshot, View} from "./types.js" */
import { Columns } from "./columns.js";
import { knobOf, set, showControls, showSides } from "./controls.js";
import { Details } from "./details.js";
import { afterPause, find, make } from "./dom.js";
import { Editor, emptyDraft } from "./editor.js";
import { Feed } from "./feed.js";
import { drawLegend } from "./legend.js";
import { MapView } from "./map.js";
import { complain, inform } from "./messages.js";
import { navigate } from "./navigation.js";
import { Reader } from "./reader.js";
import { Saving } from "./saving.js";
import { explain, Refusal } from "./server.js";
import { between, roundValueAt, shareOf, sizeOf, wholeSide } from "./sides.js";
import { viewOf } from "./view.js";
import { Keeper } from "./work.js";

/** @type {Model} */
let model;
/** @type {View} */
let view;
/** @type {MapFrame} */
let frame;
/** Undefined until this view's have come. @type {MapCurve[] | undefined} */
let curves;
/** @type {Progress} */
let progress = { stage: "waiting", finished: null };

/** What the next model's view is to be made from, in place of the present one. @type {Partial<Snapshot> | null} */
let restored = null;

/** Undefined until the map can be read. @type {(() => void) | undefined} */
let readAgain;

const map = new MapView();
const keeper = new Keeper(keep);
const columns = new Columns(() => view);
const editor = new Editor(keep, isTyping => {
  complain("saving", null);
  reader.changed(isTyping);
  keep();
});
/** @type {Reader} */
const reader = new Reader(editor, { lastGood: () => (restored ?? { view }).view?.model, take });
const saving = new Saving({
  settle: () => reader.settle(), view: () => view, name: () => model.name, progress: () => progress,
});
const details = new Details(refreshDetails);
const refreshDetailsSoon = afterPause(300, refreshDetails);
const feed = new Feed(showNews, error => {
  if (error instanceof Refusal && error.overtaken) return giveWay();
  if (progress.stage === "waiting") map.clear();
  setStatus("failed", "");
  complain("map", explain(error));
});

/** @returns {Snapshot} */
function snapshot() {
  const basis = model && { knobs: model.knobs, analyses: model.analyses, end: model.end };
  const shown = restored ?? { view, basis };
  return { draft: editor.draft, view: shown.view, basis: shown.basis, point: details.choices };
}

function keep() {
  keeper.keep(snapshot());
  find("#undo").hidden = keeper.undone.length === 0;
}

/** Goes back to what was kept, and to the file for what was not. @param {Partial<Snapshot>} earlier */
function restore(earlier) {
  restored = earlier;
  editor.replace(earlier.draft ?? emptyDraft());
  details.choices = earlier.point ?? { isChosen: false, isOpen: false, picked: {}, find: "", first: 0 };
  reader.revision = 0;
  return reader.read();
}

function refreshDetails() {
  if (!model) return;
  details.refresh(model, view);
  keep();
}

/** Another page has had the server make its own map. */
function giveWay() {
  if (progress.stage !== "done") setStatus("failed", "Interrupted");
  find("#elsewhere").hidden = false;
}

/** @param {Progress["stage"]} stage @param {string} text @param {number | null} finished */
function setStatus(stage, text, finished = progress.finished) {
  progress = { stage, finished };
  document.body.dataset.map = stage;
  find("#status").textContent = text;
  saving.follow();
}

/** @param {View} of */
const labelsOf = of => [of.x, of.y].map(side => knobOf(model, side.name).label);

function markChosen() {
  const shares = [view.x, view.y].map(side => shareOf(side, view.settings[side.name].value));
  map.mark("#chosen", details.isChosen ? shares : null);
}

/** @param {View} of @param {MapUpdate} news @param {Uint16Array} cells @param {boolean} isLatest */
function showNews(of, news, cells, isLatest) {
  if (news.frame) {
    frame = news.frame;
    map.paint(of, frame, cells, view);
    drawLegend(frame, [], map.hasGaps);
  }
  if (!isLatest) return;
  if (news.frame) {
    view.show = frame.show;
    columns.show(frame);
    readAgain?.();

    // A share of the whole map would stay at 0% for minutes, so this counts the round under way.
    const state = news.points === cells.length ? "sharpening" : `${news.points} of ${cells.length} computed`;
    const stage = news.finished === 1 ? "sharp" : "coarse";
    setStatus(stage, `${sizeOf(of, frame.stride)}: ${state}`, news.finished ?? null);

    // A quick map is finished first, and a slow one shares the processor.
    if (!details.running) refreshDetailsSoon();
  } else {
    curves = sweepChart.curvesFor(news.curves ?? [], frame.show);
    if (map.axes) map.drawAxes(view, labelsOf(view), curves);
    find("#notes").replaceChildren(...(news.notes ?? []).map(note => make("li", {}, note)));
    drawLegend(frame, curves, map.hasGaps);
    setStatus("done", progress.finished ? `${sizeOf(of, progress.finished)} points` : "Stopped");
  }
}

function update() {
  const [across, up] = map.resolution(view);
  view.x = { ...view.x, count: across };
  view.y = { ...view.y, count: up };
  curves = undefined;
  feed.ask(view);

  // These were about the view before.
  ["map", "saving"].forEach(source => complain(source, null));
  ["saved", "values", "restored"].forEach(source => inform(source, null));
  find("#notes").replaceChildren();
  find("#elsewhere").hidden = true;

  setStatus("waiting", "Computing", null);
  map.outdate();
  details.outdate(model, view);
  markChosen();
  keep();
  return map.drawAxes(view, labelsOf(view));
}

function home() {
  [view.x, view.y] = [view.x, view.y].map(side => wholeSide(knobOf(model, side.name)));
  showSides(view);
  update();
}

/** Shows a model that has just been read. @param {Model} next @param {ModelEdit} edit */
async function take(next, edit) {
  const before = snapshot();
  view = viewOf(next, edit, before.basis, before.view);
  next.knobs.filter(knob => editor.given.delete(knob.name)).forEach(knob => set(view, knob.name, knob.value));
  model = next;
  restored = null;
  details.models++;
  find("#name").textContent = model.name;
  document.title = `${model.name} · SweepEngine`;
  showControls(model, view, update);
  await update();
  if (!readAgain) listen();
}

/** Lets the map be used, once it has axes. */
function listen() {
  readAgain = navigate(map, {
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
      refreshDetails();
    },
    isDone: () => progress.stage === "done",
    unread: giveWay,
  });
  new ResizeObserver(afterPause(50, () => {
    if (map.resolution(view).join() !== [view.x.count, view.y.count].join()) update();
    else map.drawAxes(view, labelsOf(view), curves);
  })).observe(map.frame);
  find("#home").addEventListener("click", home);
  find("#elsewhere button").addEventListener("click", update);
}

find("#revert").addEventListener("click", () => {
  const now = snapshot();
  keeper.setAside(now);
  restore({ ...now, draft: { ...emptyDraft(), case: now.draft.case } });
});
find("#afresh").addEventListener("click", () => {
  keeper.setAside(snapshot());
  restore({});
});
find("#undo").addEventListener("click", () => restore(keeper.takeBack(snapshot())));

const earlier = await keeper.restore();
try {
  await restore(earlier ?? {});
  if (earlier) inform("restored", "This is where you left off.");
} catch {
  // What was kept is a file that anything may have changed, and it must not block the page at every start.
  const equations = earlier?.draft.equations;
  await restore({ draft: { ...emptyDraft(), equations: typeof equations === "string" ? equations : null } });
  inform("restored", "The values and the view that were kept are damaged, so these are the file's.");
}
reader.watchFile();
