/** The peer shows a feature's status among its properties, where it is none of the author's words. */

import type { MapFeature } from "../api.ts";

export const statusProperty = "status";
/** Where the peer then puts an author's own property of that name. */
const ownStatusProperty = "status (own)";

/** A feature as its author wrote it, without a status. */
export function asWritten(feature: MapFeature): MapFeature {
  if (!feature.quadring.status) return feature;
  const { status: _, ...quadring } = feature.quadring;
  const written = Object.entries(feature.properties ?? {})
    .filter(([name]) => name !== statusProperty)
    .map(([name, value]) => [name === ownStatusProperty ? statusProperty : name, value]);
  return { ...feature, quadring, properties: Object.fromEntries(written) };
}
