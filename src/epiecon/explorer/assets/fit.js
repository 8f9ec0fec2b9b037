// Uploading a table of deaths, fitting one place, and starting the scenario from that fit.
import { ask, tooLarge } from "./api.js";
import { byId, make, paragraphs, reveal, setText, showProgress } from "./dom.js";
import { parse } from "./numbers.js";
import { drawHidden } from "./plots.js";
import { replaceDraft, store } from "./store.js";

const CHOICES = [
  { key: "place", label: "Place", choices: [""], about: "" },
  { key: "population", label: "Population", about: "Leave it blank if the file has it." },
  { key: "until", label: "Last date", type: "date", about: "Leave it blank to use every date." },
];

let upload = null; // the server's token for the file
let fitted = null; // the scenario that starts from the fit on show, and its totals if rescaled
let work = new AbortController();
let reading = null; // comes true once the file's places are known

const input = (key) => byId(`fit:${key}`);

export function setUpFit() {
  const dialog = byId("fit");
  const most = store.limits.upload / 1e6;
  setText(byId("fit-file-about"), `CSV, Excel or OpenDocument, up to ${most} MB. It stays on this machine.`);
  byId("fit-choices").append(...CHOICES.map(entry));
  byId("fit-reading").querySelector(".entries").append(...store.controls.reading.map(entry));
  byId("fit-file").addEventListener("change", () => (reading = chooseFile()));
  byId("fit-choices").addEventListener("input", begin);
  byId("fit-reading").addEventListener("input", begin);
  byId("fit-reading").addEventListener("change", () => (reading = listPlaces()));
  let populated = ""; // the place for which the population was typed
  input("population").addEventListener("input", () => (populated = input("place").value));
  input("place").addEventListener("change", () => {
    if (populated) input("population").value = "";
    else populated = input("place").value;
  });
  dialog.addEventListener("close", begin); // the disease may be edited before it opens again
  dialog.querySelector("form").addEventListener("submit", (event) => {
    event.preventDefault();
    if (fitted) start();
    else fit();
  });
}

export const openFit = () => byId("fit").showModal();

function entry({ key, label, about, choices, type = "text" }) {
  const attributes = { id: `fit:${key}`, "aria-describedby": `about:fit:${key}` };
  const options = choices?.map((choice) => make("option", {}, choice));
  const control = options?.length
    ? make("select", attributes, make("option", { value: "" }, "automatic"), options)
    : make("input", { type, autocomplete: "off", ...attributes });
  const help = make("small", { id: `about:fit:${key}` }, about);
  return make("div", { class: "entry" }, make("label", { for: attributes.id }, label), control, help);
}

function tell(text, bad = false) {
  byId("fit-news").replaceChildren(...paragraphs(text.split("\n").filter(Boolean)));
  byId("fit-news").classList.toggle("bad-news", bad);
}

/** Drop the work in hand and the fit on show, and return the signal for what comes next. */
function begin() {
  work.abort();
  work = new AbortController();
  fitted = null;
  byId("fit-result").hidden = byId("fit-carried").hidden = true;
  setText(byId("fit-run"), "Fit");
  for (const marked of byId("fit").querySelectorAll("[aria-invalid]")) marked.removeAttribute("aria-invalid");
  tell("");
  return work.signal;
}

/** Explain a failure, and lead to the settings that it asks for. */
function explain({ asking, problems, error }) {
  const invalid = problems && ["Correct the scenario first.", ...problems.map(({ text }) => text)].join("\n");
  tell(asking?.text ?? invalid ?? error, true);
  if (error) upload = null; // the server may have lost it, so it is sent again
  const asked = asking?.fields.map(input) ?? [];
  for (const control of asked) control.setAttribute("aria-invalid", true);
  for (const control of asked.toReversed()) reveal(control);
}

const table = () => ({
  upload,
  options: Object.fromEntries(store.controls.reading.map(({ key }) => [key, input(key).value])),
});

function chooseFile() {
  upload = null;
  byId("fit-choices").hidden = byId("fit-reading").hidden = true;
  for (const { key } of [...CHOICES, ...store.controls.reading]) input(key).value = "";
  offerPlaces([]);
  return sendFile();
}

async function sendFile() {
  const signal = begin();
  const [file] = byId("fit-file").files;
  if (!file) return explain({ asking: { text: "Choose a file of deaths.", fields: [] } });
  const refusal = tooLarge(file, store.limits.upload);
  if (refusal) return tell(`${refusal} Keep only the part you need, or use epiecon fit.`, true);
  tell("Reading the file…");
  const reply = await ask("upload", file, { signal });
  if (reply.aborted) return;
  if (reply.error) return explain(reply);
  upload = reply.upload;
  return listPlaces();
}

/** Offer the file's places, and say whether they could be read. */
async function listPlaces() {
  const signal = begin();
  tell("Reading the file…");
  const reply = await ask("places", table(), { signal });
  if (reply.aborted) return;
  byId("fit-choices").hidden = byId("fit-reading").hidden = false;
  if (!reply.places) return explain(reply);
  offerPlaces(reply.places);
  tell(reply.places.length > 1 ? `The file has ${reply.places.length.toLocaleString("en-US")} places.` : "");
  return true;
}

function offerPlaces(places) {
  const select = input("place");
  const chosen = select.value;
  const option = (value, text = value) => make("option", { value }, text);
  const sorted = places.toSorted(new Intl.Collator().compare).map((place) => option(place));
  select.replaceChildren(option("", places.length > 1 ? "Choose a place" : (places[0] ?? "The whole file")));
  if (places.length > 1) for (const one of [...sorted, option("all", "All places together")]) select.append(one);
  if (places.length > 1 && places.includes(chosen)) select.value = chosen;
}

async function fit() {
  if (!((await reading) && upload)) reading = upload ? listPlaces() : sendFile();
  if (!(await reading)) return;
  const signal = begin();
  const needs = (text, key) => explain({ asking: { text, fields: [key] } });
  const place = input("place").value || null;
  const population = parse(input("population").value);
  if (!place && input("place").length > 1) return needs("Choose a place.", "place");
  if (typeof population === "string") return needs("Write the population as in 8,300,000 or 8.3 million.", "population");

  tell("Fitting…");
  const hear = ({ working }) => working?.compiling && setText(byId("fit-news").firstChild, showProgress(null, working));
  const question = { ...table(), draft: store.draft, place, population, until: input("until").value || null };
  const reply = await ask("fit", question, { signal, hear });
  if (reply.aborted) return;
  if (!reply.fit) return explain(reply);

  const { title, headline, details, draft, scaled } = reply.fit;
  setText(byId("fit-place"), title);
  byId("fit-headline").replaceChildren(...paragraphs(headline));
  byId("fit-meaning").hidden = !draft;
  setText(byId("fit-r0"), draft?.disease.r0.toFixed(2) ?? "");
  byId("fit-details").replaceChildren();
  byId("fit-result").hidden = false;
  (await drawHidden(byId("fit-details"), details))(!signal.aborted);
  if (signal.aborted) return;
  byId("fit-result").scrollIntoView({ block: "start" });
  if (!draft) return tell("No scenario can start from this fit: see its warnings.", true);
  fitted = { draft, scaled };
  tell("");
  byId("fit-carried").hidden = false;
  byId("fit-scale").parentElement.hidden = !scaled;
  setText(byId("fit-scale-text"), scaled?.offer ?? "");
  setText(byId("fit-run"), "Start from this fit");
}

function start() {
  const { policies, background, search, days } = store.draft;
  const keep = byId("fit-keep").checked;
  const draft = { ...fitted.draft, ...(keep && { policies, background, search, days }) };
  if (fitted.scaled && byId("fit-scale").checked) draft.economy = { ...draft.economy, ...fitted.scaled.totals };
  const kept = keep ? " Your policies count their days from there." : "";
  byId("fit").close();
  replaceDraft("starting from the fit", draft, `The scenario now starts on ${draft.start_date}.${kept}`);
  byId("from-deaths").focus();
}
