/** The peer shows a feature's status among its properties, where it is none of the author's words. */

import type { MapFeature } from "../api.ts";

export const statusProperty = "status";
/** The peer adds " (own)" to an author's own property of that name, and to one that already ends so. */
const movedAside = /^(status(?: \(own\))*) \(own\)$/;

/** A feature as its author wrote it, without a status. */
export function asWritten(feature: MapFeature): MapFeature {
  const { status, ...quadring } = feature.quadring;
  if (status === undefined) return feature;
  const written = Object.entries(feature.properties ?? {})
    .filter(([name]) => name !== statusProperty)
    .map(([name, value]) => [name.replace(movedAside, "$1"), value]);
  return { ...feature, quadring, properties: Object.fromEntries(written) };
}
