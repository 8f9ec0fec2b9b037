// A value's entry in [uncertainty], edited beneath the value itself.
import { button, byId, make } from "./dom.js";
import { format, parse } from "./numbers.js";
import { restructure, setValue, store, valueAt } from "./store.js";

const FIRST_WIDTH = 0.2; // a new range reaches this far to each side, as a share of the value
const SHAPES = { uniform: "Even", triangular: "Triangular", normal: "Normal", lognormal: "Lognormal" };
const NAMES = { low: "Low", high: "High", mode: "Likeliest", mean: "Mean", sd: "SD", median: "Median", sigma: "SD of log" };

const entryPath = (path) => [...path.slice(0, -1), "uncertain", path.at(-1)];
const idOf = (path, part) => `range:${path.join(".")}:${part}`;
const mayVary = ({ kind }, [table]) =>
  kind === "number" && (table in store.controls.sections || ["background", "policies"].includes(table));

/** Settings of a distribution that centre it on a value. */
function around(value, shape, { percent }) {
  const centre = typeof value === "number" ? value : 0;
  const round = (number) => Number(number.toPrecision(3));
  const high = round(centre * (1 + FIRST_WIDTH)) || (percent ? 0.1 : 1);
  const all = { low: round(centre * (1 - FIRST_WIDTH)), high: percent ? Math.min(high, 1) : high };
  Object.assign(all, { mode: centre, mean: centre, median: centre, sd: round((high - centre) / 2), sigma: FIRST_WIDTH / 2 });
  const own = Object.fromEntries(store.controls.distributions[shape].map((name) => [name, all[name]]));
  return shape === "uniform" ? own : { distribution: shape, ...own };
}

/** The link that makes a value uncertain. */
export function rangeAdder(control, path, current) {
  if (!mayVary(control, path) || valueAt(entryPath(path))) return null;
  const add = () => {
    restructure(`the range of ${control.label}`, (draft) => {
      const table = entryPath(path).slice(0, -1).reduce((node, part) => (node[part] ??= {}), draft);
      // The server spells the key out, and the order of the places decides the draws.
      table[control.key] = { key: control.key, place: Date.now(), distribution: around(current(), "uniform", control) };
    });
    byId(idOf(path, "low")).focus();
  };
  return button("Add a range", add, { class: "link", "aria-label": `Add a range: ${control.label}` });
}

/** The controls of an uncertain value's distribution. */
export function rangeEditor(control, path, current) {
  const entry = mayVary({ kind: "number" }, path) && valueAt(entryPath(path));
  if (!entry) return null;
  const step = `the range of ${control.label}`;
  const { distribution: shape = "uniform", ...numbers } = entry.distribution;
  const onchange = () =>
    restructure(step, () => (valueAt(entryPath(path)).distribution = around(current(), select.value, control)));
  const options = Object.entries(SHAPES).map(([value, text]) => make("option", { value, selected: value === shape }, text));
  const select = make("select", { id: idOf(path, "shape"), onchange }, options);

  const box = (name) => {
    const style = { percent: control.percent && name !== "sigma" };
    const oninput = () => setValue([...entryPath(path), "distribution", name], parse(input.value, style), step, { typed: true });
    const value = format(numbers[name], style);
    const optional = !store.controls.distributions[shape].includes(name);
    const input = make("input", { type: "text", id: idOf(path, name), value, oninput, autocomplete: "off", placeholder: optional && "none" });
    return make("label", {}, `${NAMES[name]}${style.percent ? ", %" : ""}`, input);
  };
  const fix = () => {
    restructure(`fixing ${control.label}`, () => delete valueAt(entryPath(path).slice(0, -1))[control.key], `${control.label} is now certain.`);
    byId(path.join(".")).focus();
  };
  return make(
    "div",
    { class: "uncertain", role: "group", "aria-label": `Range: ${control.label}` },
    make("label", {}, "Range", select),
    [...new Set([...store.controls.distributions[shape], "low", "high"])].map(box),
    button("Make certain", fix, { class: "link", "aria-label": `Make certain: ${control.label}` }),
  );
}
