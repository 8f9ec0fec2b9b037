// The scenario's controls, in tabs.
import { button, byId, make, rebuild } from "./dom.js";
import { field, problemSlot } from "./fields.js";
import { openFit } from "./fit.js";
import { policiesPanel } from "./policies.js";
import { openSearch } from "./search.js";
import { replaceDraft, restructure, store } from "./store.js";

const PANELS = {
  Disease: () => [countryPicker(), starters(), section("disease")],
  Population: () => [
    section("population"),
    ...["hospitals", "behaviour"].map((name) => [heading(store.controls.sections[name].label), section(name)]),
    heading("Horizon and title"),
    general(),
  ],
  Economy: () => section("economy"),
  Policies: () => policiesPanel(openSearch),
  Models: () => Object.entries(store.controls.models).map(([name, model]) => modelCard(name, model)),
};

export function buildTabs() {
  const names = Object.keys(PANELS);
  const choose = (chosen) => {
    for (const name of names) {
      byId(`tab:${name}`).setAttribute("aria-selected", name === chosen);
      byId(`tab:${name}`).tabIndex = name === chosen ? 0 : -1;
      byId(`panel:${name}`).hidden = name !== chosen;
    }
  };
  names.forEach((name, place) => {
    const onkeydown = (event) => {
      const next = { ArrowRight: place + 1, ArrowLeft: place - 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      const chosen = names.at(next % names.length);
      choose(chosen);
      byId(`tab:${chosen}`).focus();
    };
    const tab = { role: "tab", id: `tab:${name}`, "aria-controls": `panel:${name}`, onkeydown };
    byId("tabs").append(button(name, () => choose(name), tab));
    byId("panels").append(make("div", { role: "tabpanel", id: `panel:${name}`, "aria-labelledby": tab.id }));
  });
  choose(names[0]);
}

export function buildPanels() {
  for (const [name, content] of Object.entries(PANELS)) rebuild(byId(`panel:${name}`), content());
}

const heading = (text) => make("h2", {}, text);

const section = (name) => [
  problemSlot([name]),
  store.controls.sections[name].fields.filter(({ key }) => key !== "preset").map((control) => field(control, [name])),
];

/** Another country's figures replace those of the place: its people, hospitals, prices and fatality rate. */
function countryPicker() {
  const onchange = () => {
    const country = select.value;
    const notice = country ? `${country} now sets the people, hospitals, prices and fatality rate. The rest of the disease and your policies stay.` : "There is no country now.";
    restructure("the change of country", (draft) => {
      const { infected_share, immune_share } = draft.population ?? {};
      Object.assign(draft, { population: { infected_share, immune_share }, hospitals: {}, economy: {} });
      for (const key of ["infection_fatality_rate", "hospitalisation_rate"]) {
        delete draft.disease?.[key];
        delete draft.disease?.uncertain?.[key];
      }
      const isOwnTitle = ![store.original.name, draft.country, "Untitled scenario", undefined].includes(draft.name);
      Object.assign(draft, { country: country || undefined, name: isOwnTitle ? draft.name : country || "Untitled scenario" });
      store.models = Object.entries(store.controls.models)
        .filter(([name, model]) => (model.needs_country ? country : store.models.includes(name)))
        .map(([name]) => name);
    }, notice);
  };
  const options = store.controls.countries.map((name) => make("option", {}, name));
  const select = make("select", { id: "country", onchange }, make("option", { value: "" }, "None: the papers’ defaults"), options);
  select.value = store.draft.country ?? "";
  const about = make("small", {}, "Whatever you leave at its default takes this country’s figure.");
  return make("div", { class: "entry" }, make("label", { for: "country" }, "Country"), select, problemSlot(["country"]), about);
}

function general() {
  const reset = () => replaceDraft("starting again", store.original, "Every edit was taken back.");
  return [
    store.controls.general.toReversed().map((control) => field(control, [])),
    make("div", { class: "actions" }, button("Take back every edit", reset, { id: "reset" })),
  ];
}

function starters() {
  const presets = store.controls.presets.map(({ title, name, illustrative }, place) => {
    const notice = [
      `The disease is now: ${title}.`,
      illustrative ? " Some of its values are only illustrative." : "",
      store.draft.disease?.uncertain ? " The old one’s uncertainty is dropped." : "",
    ].join("");
    const use = () => restructure("the change of disease", (draft) => (draft.disease = { preset: name }), notice);
    return button(title, use, { id: `preset:${place}` });
  });
  return [
    make("div", { class: "actions" }, button("Start from reported deaths", openFit, { id: "from-deaths" })),
    make("details", { id: "presets" }, make("summary", {}, "Use another disease"), make("div", { class: "chips" }, presets)),
  ];
}

function modelCard(name, { label, about, quick, fields }) {
  const checked = store.models.includes(name);
  const onchange = () =>
    restructure("the choice of models", () => {
      store.models = Object.keys(store.controls.models).filter((one) => (one === name) !== store.models.includes(one));
    });
  const box = make("input", { type: "checkbox", id: `use:${name}`, checked, onchange });
  const options = [make("summary", {}, "Options"), fields.map((control) => field(control, ["models", name]))];
  return make(
    "div",
    { class: "model", role: "group", "aria-label": `Model ${name}` },
    make("label", { class: "switch" }, box, make("strong", {}, label), " ", make("code", {}, name)),
    make("small", {}, `${about && `${about[0].toUpperCase()}${about.slice(1)}. `}${quick ? "Redraws at once." : "Fills in after the others."}`),
    fields.length > 0 && make("details", { id: `options:${name}` }, options),
    problemSlot(["models", name]),
  );
}
