// The draft of the scenario and the chosen models, with undo. They outlast a reload of the tab.
import { notify } from "./dom.js";

const MOST_STEPS = 100;
const listeners = [];
let storageKey, lastEdited;

export const store = {
  controls: null,
  limits: null,
  original: null, // the draft as the server was started with it
  accepted: null, // what the server said of the last valid draft
  draft: null,
  models: [],
  chart: "",
  past: [],
  future: [],
};

export function load({ draft, identity, controls, limits }) {
  storageKey = `epiecon ${identity}`;
  const models = Object.keys(controls.models).filter((name) => draft.country || !controls.models[name].needs_country);
  Object.assign(store, { controls, limits, models, original: draft, draft: structuredClone(draft) });
  try {
    Object.assign(store, JSON.parse(sessionStorage.getItem(storageKey)));
  } catch {
    // Storage is switched off: the page works without it.
  }
}

/** Call a listener after each change, with `rebuilt` if controls came or went. */
export const subscribe = (listener) => listeners.push(listener);

function changed(change) {
  const { draft, models, chart, past, future } = store;
  for (const kept of [{ draft, models, chart }, { draft, models, chart, past, future }]) {
    try {
      sessionStorage.setItem(storageKey, JSON.stringify(kept));
    } catch {
      break; // storage is full or switched off
    }
  }
  for (const listener of listeners) listener(change);
}

const snapshot = (label) => structuredClone({ label, draft: store.draft, models: store.models });

function remember(label) {
  store.past = [...store.past.slice(1 - MOST_STEPS), snapshot(label)];
  store.future = [];
  notify(""); // its Undo would now undo something else
}

export const valueAt = (path, root = store.draft) => path.reduce((node, part) => node?.[part], root);

/** Set one value; undefined leaves it to its default. A run of edits to one field is one step. */
export function setValue(path, value, label, { typed = false } = {}) {
  if (lastEdited !== path.join()) remember(label);
  lastEdited = path.join();
  const table = path.slice(0, -1).reduce((node, part) => (node[part] ??= {}), store.draft);
  if (value === undefined) delete table[path.at(-1)];
  else table[path.at(-1)] = value;
  changed({ typed });
}

/** Make a change that adds or removes controls. With a `notice`, offer to undo it. */
export function restructure(label, change, notice) {
  remember(label);
  lastEdited = null;
  change(store.draft);
  changed({ rebuilt: true });
  if (notice) notify(notice, { label: "Undo", run: undo });
}

export const replaceDraft = (label, draft, notice) =>
  restructure(label, () => (store.draft = structuredClone(draft)), notice);

export function chooseChart(chart) {
  store.chart = chart;
  changed({});
}

function step(from, to) {
  if (!from.length) return;
  const { label, draft, models } = from.pop();
  to.push(snapshot(label));
  Object.assign(store, { draft, models });
  lastEdited = null;
  notify("");
  changed({ rebuilt: true });
}

export const undo = () => step(store.past, store.future);
export const redo = () => step(store.future, store.past);
