/** Has the page's own stores forget the words of a report that is deleted, whoever did it. */

import { computed, effect } from "@preact/signals";
import type { FeatureId, LonLat } from "../api.ts";
import { viewBox } from "../state/camera.ts";
import { features, readAt, reading } from "../state/features.ts";
import { info, isMine, mapId } from "../state/map.ts";
import { keyOf, listedReports, noteFate, type Report } from "../state/my-reports.ts";
import { status } from "../state/status.ts";
import { firstPosition } from "../values/geometry.ts";
import { drafts, dropDraft, saving } from "./draft.ts";

type Sought = Pick<Report, "map" | "layer" | "id" | "at">;

/** A draft of an edit has a copy of its report. */
export function dropEdits(ids: FeatureId[], layer: string) {
  const doomed = new Set(ids.map(String));
  for (const { id, original } of drafts.peek()) {
    if (original?.quadring.layer === layer && doomed.has(String(original.id)) && !saving.peek().includes(id)) {
      dropDraft(id);
    }
  }
}

/** Looks for one of this device's reports. `unsent`: it may be waiting on this device for a link that can write. */
export async function seekOwn(report: Sought) {
  const { features, complete } = await readAt(report.at, report.layer, true);
  const feature = features.find((found) => String(found.id) === report.id && isMine(found));
  if (feature) {
    noteFate(report, feature);
    return feature;
  }
  if (!complete) return "unknown";
  // Even one that others have held may wait here, if the link was replaced or the map closed before it arrived.
  if ((await window.quadring.status()).unsaved > 0) return info.value?.replaced ? "unsent" : "unknown";
  // An edit may have moved it while this was asking.
  const latest = listedReports.peek().find((listed) => keyOf(listed) === keyOf(report)) ?? report;
  if (report.map !== mapId.value || String(latest.at) !== String(report.at)) return "unknown";
  noteFate(report);
  dropEdits([report.id], report.layer);
  return "gone";
}

/** The reports whose words are stored. The list has the later position of one that has been moved. */
const worded = computed(() => {
  const edited = drafts.value.flatMap(({ original, map = "" }): Sought[] =>
    original
      ? [{ map, layer: original.quadring.layer, id: String(original.id), at: firstPosition(original.geometry) }]
      : [],
  );
  return new Map([...edited, ...listedReports.value.filter(({ gone }) => !gone)].map((one) => [keyOf(one), one]));
});

function inView([lon, lat]: LonLat): boolean {
  if (!viewBox.value) return false;
  const [west, south, east, north] = viewBox.value;
  return lat >= south && lat <= north && (west <= east ? lon >= west && lon <= east : lon >= west || lon <= east);
}

/** Asks only after those that the view should show and does not, so it costs nothing while all is well. */
export function followDeletions() {
  const asked = new Set<string>();
  const unsaved = computed(() => status.value?.unsaved);
  // What could not be judged while work was on its way can be afterwards.
  unsaved.subscribe(() => asked.clear());
  effect(() => {
    const { loading, complete, sample } = reading.value;
    if (loading || !complete || sample || unsaved.value === undefined || worded.value.size === 0) return;
    const map = mapId.value ?? "";
    const shown = new Set(
      features.value.filter(isMine).map(({ id, quadring }) => keyOf({ map, layer: quadring.layer, id: String(id) })),
    );
    for (const [key, report] of worded.value) {
      if (shown.has(key)) asked.delete(key);
      else if (!asked.has(key) && inView(report.at)) {
        asked.add(key);
        seekOwn(report).catch(console.warn);
      }
    }
  });
}
