// Turns a form into the JSON of a request. A field's data-path is its place there, and its data-type how it is read.
export class FieldError extends Error {
  constructor(field, message) {
    super(message);
    this.field = field;
  }
}

function number(text) {
  const plain = text.trim().replace("−", "-");
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(plain)) {
    throw new Error(`the comma in ${plain} is unclear: write ${plain.replace(",", "")} for thousands, or ${plain}0 for decimals`);
  }
  const value = Number(plain.replace(",", "."));
  if (!/^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(plain) || !Number.isFinite(value)) {
    throw new Error(`"${plain}" is not a number: write the number alone`);
  }
  return value;
}

// A result may be only a bound, as "< 5" is.
const comparison = /^\s*(?:(<=?|≤)|>=?|≥)/;
function sideOf(text) {
  const sign = text.match(comparison);
  return sign && (sign[1] ? "below" : "above");
}

const parts = (text, separator) => text.split(separator).map((part) => part.trim()).filter(Boolean);
// Without a semicolon, a comma and a space will do.
export const items = (text) => parts(text, text.includes(";") ? ";" : /,\s/);

const readers = {
  text: (text) => text,
  json: JSON.parse,
  number,
  result: (text) => number(text.replace(comparison, "")),
  one: (text) => [text],
  lines: (text) => parts(text, "\n"),
  lists: (text) => parts(text, "\n").map(items),
  texts: items,
  numbers: (text) => items(text).map(number),
};

function changed(field) {
  if (field.type === "checkbox") return field.checked !== field.defaultChecked;
  if (field.options) return field.selectedIndex !== Math.max([...field.options].findIndex((option) => option.defaultSelected), 0);
  return field.value !== field.defaultValue;
}

// valueOf returns undefined for a field that is to be left out.
function valueOf(field, onlyChanges) {
  if (onlyChanges && field.type !== "hidden" && !changed(field)) return undefined;
  if (field.type === "checkbox") return field.checked || (onlyChanges ? false : undefined);
  if (!field.value.trim()) return onlyChanges && "removable" in field.dataset ? null : undefined;
  try {
    const [text, unit] = [field.value.trim(), field.dataset.unit];
    return readers[field.dataset.type ?? "text"](unit && /^\D/.test(unit) && text.endsWith(unit) ? text.slice(0, -unit.length) : text);
  } catch (error) {
    throw new FieldError(field, error.message);
  }
}

const filled = (row) => [...row.querySelectorAll("input:enabled")].some(changed);

// pathOf returns null for a field of a row that has been left empty.
function pathOf(field) {
  const path = JSON.parse(field.dataset.path);
  const row = field.closest("[data-row]");
  if (!row) return path;
  const list = row.closest("[data-list]");
  const position = [...list.querySelectorAll("[data-row]")].filter(filled).indexOf(row);
  return position < 0 ? null : [list.dataset.list, position, ...path];
}

// put returns the object or the list that the value is now in.
function put(body, path, value) {
  const enter = (parent, step, i) => (parent[step] ??= typeof path[i + 1] === "number" ? [] : Object.create(null));
  const parent = path.slice(0, -1).reduce(enter, body);
  parent[path.at(-1)] = value;
  return parent;
}

const pointerTo = (path) => path.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");

// markSaved makes what the form has now that from which its next changes count.
export function markSaved(form) {
  for (const field of form.querySelectorAll("input")) {
    if (field.type === "checkbox") field.defaultChecked = field.checked;
    else field.defaultValue = field.value;
  }
  for (const option of form.querySelectorAll("option")) option.defaultSelected = option.selected;
}

// read returns the body, and each field by its JSON pointer.
export function read(form, submitter) {
  const body = Object.create(null); // a name may be any text, __proto__ too
  const fields = new Map();
  for (const field of form.elements) {
    const path = field.dataset.path && !field.disabled && (field.type !== "submit" || field === submitter) && pathOf(field);
    if (!path) continue;
    // A data-item is in the list at its path if it is ticked. With a data-items, that list is sent even if it is empty.
    if ("item" in field.dataset || "items" in field.dataset) {
      const list = path.reduce((parent, step) => parent?.[step], body) ?? [];
      if (field.checked) {
        fields.set(pointerTo([...path, list.length]), field);
        list.push(JSON.parse(field.value));
      }
      if (field.checked || "items" in field.dataset) put(body, path, list);
      continue;
    }
    fields.set(pointerTo(path), field);
    const value = valueOf(field, "changes" in form.dataset);
    if (value === undefined) continue;
    const parent = put(body, path, value);
    if ("pair" in field.dataset) parent.length = 2; // the end that is left empty is sent as null
    if (field.dataset.type !== "result") continue;
    const side = sideOf(field.value);
    if (side || "changes" in form.dataset) put(body, ["censored", path.at(-1)], side);
  }
  return { body, fields };
}
