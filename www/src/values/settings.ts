/** Makes a map's settings safe to use: they come from the network, and may hold anything. */

import type { BBox, Field, Layer, ReportStatus, Settings, ShowIf } from "../api.ts";
import { hasChoices, opsFor, optionsOf, takesValues } from "./conditions.ts";

export const limits = {
  name: 80,
  description: 2000,
  credit: 300,
  layerId: 200,
  layers: 32,
  fields: 100,
  label: 300,
  hint: 500,
  choices: 100,
  choice: 200,
  conditions: 8,
  statuses: 32,
  status: 60,
};
export const fieldTypes: Field["type"][] = ["text", "number", "choice", "multiple", "boolean", "date", "photo"];
/** Told apart on both themes and, as far as eight can be, with colour blindness. */
const palette = ["#e4572e", "#2f7ed8", "#1b9e77", "#e6a100", "#9b5de5", "#e0529c", "#17b3c9", "#8c6d46"];
export const paletteSize = palette.length;
export const paletteColour = (index: number) => palette[index % paletteSize] as string;

export type CheckedStatus = Required<ReportStatus>;

export interface CheckedSettings extends Settings {
  title: string;
  description: string;
  layers: Layer[];
  statuses: CheckedStatus[];
}

export const record = (value: unknown) =>
  typeof value === "object" && value ? (value as Record<string, unknown>) : {};
const text = (value: unknown, limit: number) => (typeof value === "string" ? value.slice(0, limit) : "");
const colourOr = (value: unknown, index: number) =>
  typeof value === "string" && /^#[0-9a-f]{6}$/i.test(value) ? value : paletteColour(index);
const isNumber = (value: unknown): value is number => Number.isFinite(value);
const list = (value: unknown, limit: number): unknown[] => (Array.isArray(value) ? value.slice(0, limit) : []);

/** Drops the items whose name is empty or taken. */
function distinct<T>(items: T[], nameOf: (item: T) => string): T[] {
  const names = items.map(nameOf);
  return items.filter((_, i) => names[i] && names.indexOf(names[i]) === i);
}

export function checkSettings(value: unknown): CheckedSettings {
  const { title, description, home, layers, statuses } = record(value);
  return {
    title: text(title, limits.name),
    description: text(description, limits.description),
    home: checkBox(home),
    layers: distinct(list(layers, limits.layers).map(checkLayer), (layer) => layer.id),
    statuses: checkStatuses(statuses),
  };
}

function checkStatuses(value: unknown): CheckedStatus[] {
  // The peer counts whole characters, and an id must stay as it is.
  const short = (given: unknown) => [...text(given, 2 * limits.status)].slice(0, limits.status).join("");
  const statuses = list(value, limits.statuses)
    .map(record)
    .map(({ id, name, colour }, i) => ({ id: short(id), name: short(name).trim(), colour: colourOr(colour, i + 1) }));
  return distinct(
    distinct(statuses, ({ id }) => id),
    ({ name }) => name,
  );
}

function checkBox(value: unknown): BBox | undefined {
  if (!Array.isArray(value) || value.length !== 4 || !value.every(Number.isFinite)) return undefined;
  const [west, south, east, north] = value as BBox;
  const onGlobe = Math.abs(west) <= 180 && Math.abs(east) <= 180 && south >= -90 && south <= north && north <= 90;
  return onGlobe ? [west, south, east, north] : undefined;
}

function checkLayer(value: unknown, index: number): Layer {
  const { id, name, colour, fields, colourBy, credit } = record(value);
  return {
    id: text(id, limits.layerId),
    name: text(name, limits.name) || text(id, limits.name),
    colour: colourOr(colour, index),
    fields: checkFields(fields),
    colourBy: text(colourBy, limits.name) || undefined,
    credit: text(credit, limits.credit) || undefined,
  };
}

/** A condition may ask only about an earlier question, so that none can go round in a circle. */
function checkFields(value: unknown): Field[] {
  const fields: Field[] = [];
  for (const given of list(value, limits.fields)) {
    const field = checkField(given);
    if (!field.name || fields.some(({ name }) => name === field.name)) continue;
    const showIf = list(record(given).showIf, limits.conditions).flatMap((one) => checkCondition(one, fields) ?? []);
    fields.push(showIf.length > 0 ? { ...field, showIf } : field);
  }
  return fields;
}

/** Gives nothing for a condition that cannot be judged. Its question is then shown. */
export function checkCondition(value: unknown, earlier: Field[]): ShowIf | undefined {
  const given = record(value);
  const source = earlier.find(({ name }) => name && name === given.question);
  const op = source && opsFor(source).find((known) => known === given.op);
  if (!source || !op) return undefined;
  if (!takesValues(op)) return { question: source.name, op };
  const wanted = list(given.values, limits.choices);
  const values = optionsOf(source)?.filter((option) => wanted.includes(option)) ?? typed(wanted[0], source);
  return values.length > 0 ? { question: source.name, op, values } : undefined;
}

function typed(value: unknown, { type }: Field): (string | number)[] {
  if (type === "number") return isNumber(value) ? [value] : [];
  return [text(value, limits.choice).trim()].filter(Boolean);
}

function checkField(value: unknown): Field {
  const given = record(value);
  const field: Field = {
    name: text(given.name, limits.name).trim(),
    type: fieldTypes.find((known) => known === given.type) ?? "text",
    required: given.required === true,
  };
  const [label, hint] = [text(given.label, limits.label).trim(), text(given.hint, limits.hint).trim()];
  if (label && label !== field.name) field.label = label;
  if (hint) field.hint = hint;
  if (field.type === "number") return { ...field, ...checkRange(given) };
  if (!hasChoices(field)) return field;
  const choices = distinct(
    list(given.choices, limits.choices).map((choice) => text(choice, limits.choice).trim()),
    String,
  );
  // A required choice among nothing would block the whole form.
  return choices.length > 0 ? { ...field, choices } : { ...field, type: "text" };
}

function checkRange({ min, max, whole }: Record<string, unknown>): Range {
  const range: Range = whole === true ? { whole } : {};
  if (isNumber(min)) range.min = range.whole ? Math.ceil(min) : min;
  if (isNumber(max)) range.max = range.whole ? Math.floor(max) : max;
  // So would a range with no number in it.
  return isEmptyRange(range) ? {} : range;
}

type Range = Pick<Field, "min" | "max" | "whole">;

export const isEmptyRange = ({ min = -Infinity, max = Infinity, whole }: Range) => (whole ? Math.ceil(min) : min) > max;
