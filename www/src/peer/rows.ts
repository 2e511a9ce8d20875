/** Features cross from Go as rows, without what they have in common. shared/index/rows.go is the other end. */

import type { MapFeature } from "../api.ts";

export interface Run {
  origin: MapFeature["quadring"];
  rows: unknown[];
}

export function featuresOf(runs: Run[]): MapFeature[] {
  const features: unknown[] = [];
  for (const { origin, rows } of runs) {
    for (let i = 0; i < rows.length; i += 4) {
      const shape = rows[i + 2];
      features.push({
        type: "Feature",
        id: rows[i + 1],
        geometry: Array.isArray(shape) ? { type: "Point", coordinates: shape } : shape,
        properties: rows[i + 3],
        quadring: { ...origin, key: origin.key + rows[i] },
      });
    }
  }
  return features as MapFeature[];
}
