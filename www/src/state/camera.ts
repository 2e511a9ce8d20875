/** Where the map looks. The map itself loads late and may never start, so others speak to it through these. */

import { signal } from "@preact/signals";
import type { BBox, LonLat } from "../api.ts";
import type { View } from "../values/view.ts";

export const streetZoom = 17;

export const mapState = signal<"loading" | "drawn" | "no-webgl" | "failed">("loading");
/** What the map shows, once it is known. */
export const viewBox = signal<BBox>();
/** Unset until somebody has chosen a view, so that a map's home view can still apply. */
export const camera = signal<View>();
/** The latest wish to move: to a camera, to fit a box, or just enough to bring a place into sight. */
export const move = signal<View | { box: BBox } | { reveal: LonLat; minZoom?: number }>();

export function showBox(box: BBox) {
  move.value = { box };
}

/** Moves at once, so that `camera` need not wait for the map to report. */
export function jumpTo(view: View) {
  move.value = view;
  if (mapState.value === "drawn" || mapState.value === "loading") camera.value = view;
}
