/** The map's layers: those in its settings, and those that only its features name. */

import { computed, signal } from "@preact/signals";
import type { Feature } from "geojson";
import type { Field, Layer, MapFeature } from "../api.ts";
import { formatTime, t } from "../i18n/index.ts";
import { accuracyProperty, asDate, asText, isPhoto, isRandomId, property, questionOf } from "../values/properties.ts";
import { paletteColour } from "../values/settings.ts";
import { asWritten, statusProperty } from "../values/statuses.ts";
import { yesOrNo } from "./answer.strings.ts";
import { features } from "./features.ts";
import { mapId, settings } from "./map.ts";
import { sampleLayers } from "./sample-layers.ts";
import { symbolsFor } from "./symbols.ts";

export const plainForm: Field[] = [
  { name: "name", type: "text" },
  { name: "note", type: "text" },
  { name: "photo", type: "photo" },
];

export const defaultLayer = (): Layer => ({
  id: "default",
  name: t("layers.default"),
  colour: paletteColour(4),
  fields: plainForm,
});

export function layerOf(id: string): Layer {
  const known = [...settings.value.layers, defaultLayer(), ...sampleLayers()].find((layer) => layer.id === id);
  // The colour follows from the name, so that everyone sees the same.
  const hash = [...id].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) >>> 0, 0);
  return known ?? { id, name: id, colour: paletteColour(hash), fields: [] };
}

/** The layers that have a form to fill in. Never empty. */
export const formLayers = computed(() => {
  const withForm = settings.value.layers.filter((layer) => layer.fields.length > 0);
  return (withForm.length > 0 ? withForm : [defaultLayer()]) as [Layer, ...Layer[]];
});

const valuesSeen = new Map<string, Set<unknown>>();

function seenIn({ id, colourBy }: Layer): Set<unknown> {
  const key = JSON.stringify([mapId.value, id, colourBy]);
  const seen = valuesSeen.get(key) ?? new Set();
  valuesSeen.set(key, seen);
  return seen;
}

/** Each layer with its features in view and their symbols. */
export const layers = computed(() => {
  const groups = new Map<string, MapFeature[]>(settings.value.layers.map(({ id }) => [id, []]));
  const others = new Set(features.value.map(({ quadring }) => quadring.layer).filter((id) => !groups.has(id)));
  for (const id of [...others].sort()) groups.set(id, []);
  for (const feature of features.value) groups.get(feature.quadring.layer)?.push(feature);
  return [...groups].map(([id, members]) => {
    const layer = layerOf(id);
    return { layer, features: members, ...symbolsFor(layer, members, seenIn(layer), settings.value.statuses) };
  });
});

/** The colour that the map gives a feature. */
export function colourOf(feature: MapFeature): string {
  const { layer } = feature.quadring;
  return (layers.value.find((group) => group.layer.id === layer)?.lookOf(feature) ?? layerOf(layer)).colour;
}

export const switchedOff = signal<string[]>([]);
export const shownLayers = computed(() => layers.value.filter(({ layer }) => !switchedOff.value.includes(layer.id)));

const ownProperties = ["name", "note", "photo", "time", accuracyProperty, "deaths"] as const;

/** The properties that the page itself names are translated; all others are somebody's own words. */
export function fieldLabel({ name, label }: Pick<Field, "name" | "label">): string {
  const own = ownProperties.find((known) => known === name);
  return label ?? (own ? t(`property.${own}`) : name);
}

/** A property as its question is worded today, where `among` has it in one wording. */
export function propertyLabel(name: string, among: Layer[] = settings.value.layers): string {
  const question = questionOf(name);
  const fields = among.flatMap((layer) => layer.fields);
  const asking = fields.filter((field) => field.name === name || (field.type === "photo" && field.name === question));
  const [label, other] = new Set(asking.map((field) => fieldLabel(field) + name.slice(field.name.length)));
  const worded = label && !other ? label : fieldLabel({ name: question }) + name.slice(question.length);
  // An author's word must not pass for the moderators'.
  const posing =
    settings.value.statuses.length > 0 &&
    [statusProperty, t("followup.status").toLowerCase()].includes(worded.toLowerCase());
  return posing ? t("followup.own", { name: worded }) : worded;
}

export function valueLabel(name: string, value: unknown): string {
  if (isPhoto(value)) return t("property.photo");
  const asks = (type: Field["type"]) =>
    settings.value.layers.some(({ fields }) => fields.some((field) => field.name === name && field.type === type));
  if (typeof value === "boolean" && asks("boolean")) return yesOrNo(value);
  // A choice may have a comma in it.
  if (Array.isArray(value) && asks("multiple")) return value.map(asText).join("; ");
  const date = name === "time" && asDate(value);
  return date ? formatTime(date) : asText(value);
}

export const featureLabel = (feature: MapFeature) => labelIn(layerOf(feature.quadring.layer), asWritten(feature));

export function labelIn(layer: Layer, feature: Feature): string {
  const worded = layer.fields.filter(({ type }) => type === "text" || type === "choice").map(({ name }) => name);
  const labels = [...worded, "name", "Name", "NAME", "title"].map((name) => asText(property(feature, name)));
  return (labels.find(Boolean) ?? firstAnswer(layer, feature))?.slice(0, 120) ?? layer.name;
}

/** A report whose layer has been removed is known by the id and the time that a form gives it. */
function firstAnswer({ fields }: Layer, { id, properties }: Feature): string | undefined {
  const { time, ...answers } = properties ?? {};
  if (fields.length > 0 || !time || !isRandomId(id)) return undefined;
  return Object.values(answers).find((answer) => answer && typeof answer === "string");
}
