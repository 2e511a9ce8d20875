/** What this device has added through a form, latest first, so that it is found without reading the whole map. */

import { computed } from "@preact/signals";
import type { Feature, Geometry } from "geojson";
import type { FeatureId, LonLat, MapFeature } from "../api.ts";
import { stored } from "../storage/stored.ts";
import { firstPosition } from "../values/geometry.ts";
import { asDate, property } from "../values/properties.ts";
import { record } from "../values/settings.ts";
import { asWritten } from "../values/statuses.ts";
import { features } from "./features.ts";
import { labelIn, layerOf } from "./layers.ts";
import { isMine, mapId } from "./map.ts";
import { keptOnline } from "./online.ts";

export interface Report {
  map: string;
  layer: string;
  id: string;
  label: string;
  at: LonLat;
  /** Milliseconds since 1970. */
  time: number;
  /** Another device has been seen to hold this version. */
  passedOn?: boolean;
  /** It has been deleted, so its label is forgotten. */
  gone?: boolean;
}

/** Of all maps together. Those that fall off the end are listed while they are in view. */
const maxRemembered = 2000;

function isReport(value: unknown): value is Report {
  const { map, layer, id, label, at, time } = record(value);
  const texts = [map, layer, id, label].every((part) => typeof part === "string");
  return texts && Array.isArray(at) && at.length === 2 && [...at, time].every(Number.isFinite);
}

const remembered = stored("reports", (value) => (Array.isArray(value) ? value.filter(isReport) : []));

const reportOf = (feature: Feature<Geometry>, layer: string): Report => ({
  map: mapId.value ?? "",
  layer,
  id: String(feature.id),
  label: labelIn(layerOf(layer), feature),
  at: firstPosition(feature.geometry),
  time: asDate(property(feature, "time"))?.getTime() ?? Date.now(),
});

export const keyOf = ({ map, layer, id }: Pick<Report, "map" | "layer" | "id">) => JSON.stringify([map, layer, id]);

/** Those of this map. */
export const listedReports = computed(() => remembered.value.filter(({ map }) => map === mapId.value));

/** With own reports in view that the list lacks, such as those made before there was one. */
export const myReports = computed(() => {
  const inView = features.value
    .filter((feature) => isMine(feature) && typeof feature.id === "string" && asDate(property(feature, "time")))
    .filter(({ quadring }) => layerOf(quadring.layer).fields.length > 0)
    .map((feature) => reportOf(asWritten(feature), feature.quadring.layer));
  const all = [...inView, ...listedReports.value];
  return [...new Map(all.map((report) => [keyOf(report), report])).values()].sort((a, b) => b.time - a.time);
});

export function rememberReport(feature: Feature<Geometry>, layer: string) {
  const report = reportOf(feature, layer);
  remembered.value = [report, ...remembered.value.filter((old) => keyOf(old) !== keyOf(report))].slice(
    0,
    maxRemembered,
  );
}

/** Without `found`, a report keeps only its row, so that its author learns what became of it. */
export function noteFate(name: Pick<Report, "map" | "layer" | "id">, found?: MapFeature) {
  const key = keyOf(name);
  const listed = remembered.value.find((report) => keyOf(report) === key);
  if (!listed || !!listed.gone === !found) return;
  const now = found ? reportOf(asWritten(found), listed.layer) : { ...listed, label: "", gone: true };
  remembered.value = remembered.value.map((report) => (report === listed ? now : report));
}

const listedAs = ({ id, quadring }: MapFeature) => {
  const key = keyOf({ map: mapId.value ?? "", layer: quadring.layer, id: String(id) });
  return remembered.value.find((report) => keyOf(report) === key);
};

/** Asks how many devices hold a feature now. Alone at a poster, its author also wants to know if any ever did. */
export async function holdingOf(feature: MapFeature): Promise<{ devices: number; passedOn: boolean; kept: boolean }> {
  const { devices } = await window.quadring.network.locate(feature.quadring.key);
  const listed = isMine(feature) ? listedAs(feature) : undefined;
  if (listed && !listed.passedOn && devices > 1) {
    remembered.value = remembered.value.map((report) => (report === listed ? { ...report, passedOn: true } : report));
  }
  const kept = keptOnline.value && (devices > 1 || !isMine(feature));
  return { devices, passedOn: devices > 1 || !!listed?.passedOn, kept };
}

/** Gives the ids that were listed. */
export function forgetReports(ids: FeatureId[], layer: string): string[] {
  const doomed = new Set(ids.map((id) => keyOf({ map: mapId.value ?? "", layer, id: String(id) })));
  const listed = remembered.value.filter((report) => doomed.has(keyOf(report)));
  if (listed.length > 0) remembered.value = remembered.value.filter((report) => !listed.includes(report));
  return listed.map(({ id }) => id);
}
