// Asking for the best policy within ranges, and adding it.
import { ask } from "./api.js";
import { byId, make, paragraphs, rebuild, reveal, setText, showProgress } from "./dom.js";
import { rangeField, showProblems } from "./fields.js";
import { leversEditor } from "./levers.js";
import { parse } from "./numbers.js";
import { addPolicy } from "./policies.js";
import { restructure, store } from "./store.js";

const CAPS = {
  max_deaths: ["Most deaths", "With this cap, the search lowers the cost other than lives."],
  max_daily_tests: ["Most tests in a day", ""],
  max_ill: ["Most people ill at once", ""],
  max_hospital: ["Most people in need of a bed at once", ""],
};
const SWITCHES = {
  count_later_deaths: ["Count deaths after the horizon", "So that postponing them gains nothing."],
  thorough: ["Search thoroughly", "As the command line does. It takes several times as long."],
};

let running = null;
let added = false;

export function setUpSearch() {
  const dialog = byId("search");
  dialog.querySelector("form").addEventListener("submit", (event) => {
    event.preventDefault();
    if (running) running.abort();
    else if (added) dialog.close();
    else run();
  });
  dialog.addEventListener("input", () => reset());
  dialog.addEventListener("close", () => {
    running?.abort();
    if (added) byId(`policy:${store.draft.policies.length - 1}`).querySelector("summary").focus();
    else byId("find-best").focus();
    reset();
  });
  const tick = (id, text, about, checked = false) => [
    make("label", { class: "switch" }, make("input", { type: "checkbox", id, checked }), text),
    about && make("small", {}, about),
  ];
  const cap = ([key, [label, about]]) =>
    make(
      "div",
      { class: "entry" },
      make("label", { for: key }, label),
      make("input", { type: "text", id: key, placeholder: "no cap", autocomplete: "off" }),
      make("small", {}, about),
    );
  const models = Object.entries(store.controls.models).map(([name, { label, quick }]) =>
    tick(`search:${name}`, quick ? label : `${label} (slower)`, "", quick),
  );
  rebuild(
    byId("search-goal"),
    make("h3", {}, "Models"),
    models,
    make("small", {}, "With several, the winner is the policy that stays closest to every model’s own best."),
    make("h3", {}, "Caps"),
    Object.entries(CAPS).map(cap),
    Object.entries(SWITCHES).map(([key, [label, about]]) => tick(key, label, about)),
  );
}

export function buildSearch() {
  rebuild(byId("search-ranges"), store.draft.search ? leversEditor(["search"], rangeField) : []);
  if (!running) reset();
}

export function openSearch() {
  if (!store.draft.search) {
    restructure("the suggested ranges", (draft) => (draft.search = structuredClone(store.controls.search)));
  }
  const quick = store.models.filter((name) => store.controls.models[name].quick);
  for (const name of Object.keys(store.controls.models)) {
    byId(`search:${name}`).checked = (quick.length ? quick : store.models).includes(name);
  }
  byId("search").showModal();
}

function tell(texts, bad = false) {
  byId("search-news").replaceChildren(...paragraphs(texts));
  byId("search-news").classList.toggle("bad-news", bad);
}

function reset() {
  added = false;
  tell([]);
  setText(byId("search-run"), "Search");
}

function refuse(text, input) {
  tell([text], true);
  reveal(input);
}

async function run() {
  const boxes = Object.keys(store.controls.models).map((name) => [name, byId(`search:${name}`)]);
  const question = { draft: store.draft, models: boxes.filter(([, box]) => box.checked).map(([name]) => name) };
  if (!question.models.length) return refuse("Tick at least one model.", boxes[0][1]);
  for (const key of Object.keys(SWITCHES)) question[key] = byId(key).checked;
  for (const [key, [label]] of Object.entries(CAPS)) {
    const cap = (question[key] = parse(byId(key).value));
    if (typeof cap === "string" || cap < 0) return refuse(`${label} must be a count, 0 or more, or blank.`, byId(key));
  }

  running = new AbortController();
  byId("search-run").focus();
  byId("search-settings").disabled = true;
  setText(byId("search-run"), "Cancel");
  tell(["Starting the search…"]);
  const hear = ({ working }) => {
    const news = working && showProgress(byId("search-progress"), working);
    if (news) setText(byId("search-news").firstChild, news);
  };
  const { winner, problems, error } = await ask("search", question, { signal: running.signal, hear });
  running = null;
  byId("search-settings").disabled = false;
  byId("search-progress").hidden = true;
  reset();

  if (winner) {
    const name = addPolicy(winner);
    tell([`Added “${name}”: ${winner.does}`, ...winner.notes]);
    added = true;
    setText(byId("search-run"), "See it compared");
  } else if (problems) {
    showProblems(problems);
    tell(["The search needs these values corrected first.", ...problems.map(({ text }) => text)], true);
  } else if (error) {
    tell(error.split("\n"), true);
  } else if (byId("search").open) {
    tell(["The search was cancelled. Nothing was added."]);
  }
}
