/** Filters and sorts the table's rows. */

import type { MapFeature } from "../api.ts";
import { layerOf } from "../state/layers.ts";
import { settings, statusOf } from "../state/map.ts";
import { asDate, asText, isPhoto, property } from "../values/properties.ts";
import { asWritten, statusProperty } from "../values/statuses.ts";

export interface Filter {
  text: string;
  layer: string;
  /** A status's id, or "" for what has none. */
  status?: string;
  /** Days, inclusive, as a date input gives them. */
  from: string;
  to: string;
}

/** A property by its name, or one of the two columns that are none. */
export type Column = string | typeof layerColumn | typeof statusColumn;
export const layerColumn = Symbol();
export const statusColumn = Symbol();

export interface Order {
  column: Column;
  descending: boolean;
}

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
const fold = (text: string) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export function filterRows(features: MapFeature[], { text, layer, status, from, to }: Filter): MapFeature[] {
  const sought = fold(text.trim());
  const start = from ? new Date(`${from}T00:00`).getTime() : Number.NEGATIVE_INFINITY;
  const end = to ? new Date(`${to}T23:59:59.999`).getTime() : Number.POSITIVE_INFINITY;
  const mentions = (feature: MapFeature) =>
    Object.values(feature.properties ?? {}).some((value) => !isPhoto(value) && fold(asText(value)).includes(sought));
  const inPeriod = (feature: MapFeature) => {
    const time = dateOf(feature)?.getTime();
    return time !== undefined && time >= start && time <= end;
  };
  return features.filter(
    (feature) =>
      (!layer || feature.quadring.layer === layer) &&
      (status === undefined || (statusOf(feature)?.id ?? "") === status) &&
      (!sought || mentions(feature)) &&
      (!(from || to) || inPeriod(feature)),
  );
}

/** The date that its form asks for, or else when it was added. */
function dateOf(feature: MapFeature): Date | undefined {
  const field = layerOf(feature.quadring.layer).fields.find(({ type }) => type === "date");
  return [field?.name ?? "date", "time"].map((name) => asDate(property(feature, name))).find(Boolean);
}

/** Statuses sort in the organiser's order. */
function valueIn(column: Column, feature: MapFeature): unknown {
  if (column === layerColumn) return feature.quadring.layer;
  if (column !== statusColumn) return property(column === statusProperty ? asWritten(feature) : feature, column);
  const status = statusOf(feature);
  return status && settings.value.statuses.indexOf(status);
}

/** Empty cells come last in both directions. */
export function sortRows(features: MapFeature[], { column, descending }: Order): MapFeature[] {
  const cells = features.map((feature) => {
    const value = valueIn(column, feature);
    return { feature, value, text: asText(value) };
  });
  cells.sort((a, b) => {
    if (a.text === "" || b.text === "") return Number(a.text === "") - Number(b.text === "");
    const order =
      typeof a.value === "number" && typeof b.value === "number" ? a.value - b.value : collator.compare(a.text, b.text);
    return descending ? -order : order;
  });
  return cells.map(({ feature }) => feature);
}
