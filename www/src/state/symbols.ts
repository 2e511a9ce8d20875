/** Decides how a layer's features look, and the legend that explains it. */

import type { Layer, MapFeature } from "../api.ts";
import { formatNumber, t } from "../i18n/index.ts";
import { asText, property } from "../values/properties.ts";
import { type CheckedStatus, paletteColour, paletteSize } from "../values/settings.ts";
import { asWritten, statusProperty } from "../values/statuses.ts";
import { yesOrNo } from "./answer.strings.ts";

export interface Look {
  colour: string;
  radius: number;
}

export interface Symbols {
  lookOf(feature: MapFeature): Look;
  legend: { label: string; colour: string }[];
}

const radius = 7;
const otherColour = "#8a949b";
const ramp = ["#fdb863", "#f58634", "#dc4c2a", "#bd1f45", "#961272"];

const maxRemembered = 5000;

/** `seen` gathers the values met in earlier views, so that colours keep their meaning as the map moves. */
export function symbolsFor(
  layer: Layer,
  features: MapFeature[],
  seen: Set<unknown>,
  statuses: CheckedStatus[],
): Symbols {
  const name = layer.colourBy;
  if (!name) return byStatus(layer, features, statuses);
  const field = layer.fields.find((asked) => asked.name === name);
  const read = (feature: MapFeature) => {
    const value = property(name === statusProperty ? asWritten(feature) : feature, name);
    return field?.type === "boolean" && typeof value === "boolean" ? yesOrNo(value) : value;
  };
  const values = features.map(read).filter((value) => asText(value) !== "");
  const choices = field?.type === "boolean" ? [true, false].map(yesOrNo) : field?.choices;
  for (const value of values) {
    if (seen.size < maxRemembered) seen.add(typeof value === "number" ? value : asText(value));
  }
  const known = [...seen, ...values];
  const numeric = !choices && known.length > 0 && known.every((value) => typeof value === "number");
  const categories = () => (seen.size <= paletteSize ? [...new Set(known.map(asText))] : commonest(values.map(asText)));
  const symbols = numeric ? byRange(known, read) : byCategory(choices ?? categories(), read);
  if (features.some((feature) => symbols.lookOf(feature).colour === otherColour)) {
    symbols.legend.push({ label: t("layers.other"), colour: otherColour });
  }
  return symbols;
}

/** What has no status has its layer's colour. The legend lists only what is in view, and nothing if none has any. */
function byStatus(layer: Layer, features: MapFeature[], statuses: CheckedStatus[]): Symbols {
  const colours = new Map<string | undefined, string>(statuses.map(({ id, colour }) => [id, colour]));
  const present = new Set(features.map(({ quadring }) => quadring.status));
  const legend = statuses.filter(({ id }) => present.has(id)).map(({ name, colour }) => ({ label: name, colour }));
  if (legend.length > 0 && present.has("")) legend.unshift({ label: t("followup.none"), colour: layer.colour });
  return { legend, lookOf: ({ quadring }) => ({ colour: colours.get(quadring.status) ?? layer.colour, radius }) };
}

function commonest(values: string[]): string[] {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const ranked = [...counts].sort((a, b) => b[1] - a[1]).map(([value]) => value);
  return ranked.slice(0, paletteSize).sort();
}

function byCategory(categories: string[], read: (feature: MapFeature) => unknown): Symbols {
  const legend = categories.slice(0, paletteSize).map((label, i) => ({ label, colour: paletteColour(i) }));
  const colours = new Map(legend.map(({ label, colour }) => [label, colour]));
  return { legend, lookOf: (feature) => ({ colour: colours.get(asText(read(feature))) ?? otherColour, radius }) };
}

/** Classes hold equally many distinct values, so that neither outliers nor one common value flatten the map. */
function byRange(values: number[], read: (feature: MapFeature) => unknown): Symbols {
  const sorted = [...new Set(values)].sort((a, b) => a - b);
  const count = Math.min(ramp.length, sorted.length);
  const start = (i: number) => Math.floor((i * sorted.length) / count);
  const classes = Array.from({ length: count }, (_, i) => {
    const [low, high] = [sorted[start(i)], sorted[start(i + 1) - 1]] as [number, number];
    const step = count === 1 ? 2 : Math.round((i * (ramp.length - 1)) / (count - 1));
    const label = low === high ? formatNumber(low) : `${formatNumber(low)} – ${formatNumber(high)}`;
    return { high, label, colour: ramp[step] as string, radius: 4.5 + 1.75 * step };
  });
  return {
    legend: classes.map(({ label, colour }) => ({ label, colour })),
    lookOf(feature) {
      const value = read(feature);
      const found = typeof value === "number" && classes.find(({ high }) => value <= high);
      return found || { colour: otherColour, radius: 4.5 };
    },
  };
}
