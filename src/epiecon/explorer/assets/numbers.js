// Numbers as people type and read them. A share is shown as a percentage.

const WORDS = { trillion: 1e12, billion: 1e9, million: 1e6 };
const SCALES = { ...WORDS, thousand: 1e3, k: 1e3, m: 1e6, b: 1e9, bn: 1e9, t: 1e12, tn: 1e12 };
const NUMBER = /^([-+]?(?:[1-9]\d{0,2}(?:[, _]\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*|%)$/;
const DAY = 86_400_000;

const { format: digits } = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 12 });
const tidy = (number) => Number(number.toPrecision(15));

/** Return the number, undefined for a blank, or else the text itself, for the server to judge. */
export function parse(text, { percent } = {}) {
  const typed = text.trim();
  if (!typed) return undefined;
  const [, digits, suffix] = NUMBER.exec(typed.toLowerCase()) ?? [];
  const scale = !suffix || (percent && suffix === "%") ? 1 : SCALES[suffix];
  const number = Number(digits?.replace(/[, _]/g, "")) * scale;
  return Number.isFinite(number) ? tidy(percent ? number / 100 : number) : typed;
}

export function format(value, { percent } = {}) {
  if (typeof value !== "number") return value ?? "";
  const number = percent ? value * 100 : value;
  const [word, size] = Object.entries(WORDS).find(([, size]) => number >= size) ?? [];
  const isRound = word && (Number(number.toPrecision(5)) === number || number >= 1e9);
  return isRound ? `${digits(number / size)} ${word}` : digits(number);
}

export const isDate = (value) => /^\d{4}-\d\d-\d\d$/.test(value) && !Number.isNaN(Date.parse(value));

/** Return the date of a day of the scenario, or undefined if there can be none. */
export function dateOf(day, startDate) {
  const date = new Date(Date.parse(startDate) + day * DAY);
  return Number.isNaN(date.valueOf()) ? undefined : date.toISOString().slice(0, 10);
}

/** Return a phase's start as a day's number, whether it was given as one or as a date. */
export const dayOf = (start, startDate) =>
  isDate(start) ? Math.round((Date.parse(start) - Date.parse(startDate)) / DAY) : Number(start ?? 0);
