/** Saving and deleting, each with its undo. */

import type { Feature, Geometry } from "geojson";
import type { BBox, MapFeature } from "../api.ts";
import { t } from "../i18n/index.ts";
import { onGlobe, readAt, whole } from "../state/features.ts";
import { isMine } from "../state/map.ts";
import { forgetReports, rememberReport } from "../state/my-reports.ts";
import { savedText } from "../state/saved.ts";
import { say } from "../state/toast.ts";
import { written } from "../state/written.ts";
import { mayBeRounded, stringifyExact } from "../values/exact.ts";
import { firstPosition } from "../values/geometry.ts";
import { randomId } from "../values/properties.ts";
import { asWritten } from "../values/statuses.ts";
import { dropEdits } from "./deleted.ts";
import { holdPhotos } from "./held-photos.ts";

const plain = ({ id, geometry, properties }: Feature): Feature => ({ type: "Feature", id, geometry, properties });

const put = (features: Feature[], layer: string) =>
  written(window.quadring.put(stringifyExact({ type: "FeatureCollection", features: features.map(plain) }), { layer }));

/** A box that all the features meet. */
function boxMeeting(features: MapFeature[]): BBox {
  return features
    .map(({ geometry }) => onGlobe(firstPosition(geometry)))
    .reduce<BBox>(
      ([west, south, east, north], [lon, lat]) => [
        Math.min(west, lon),
        Math.min(south, lat),
        Math.max(east, lon),
        Math.max(north, lat),
      ],
      [180, 90, -180, -90],
    );
}

/** Gives the feature as it was stored. `original` is as its author wrote it. */
export async function save(feature: Feature<Geometry> & Pick<MapFeature, "id">, layer: string, original?: MapFeature) {
  const restorePhotos = await holdPhotos(original ? [original] : [], feature);
  await put([feature], layer);
  rememberReport(feature, layer);
  async function undo() {
    await restorePhotos?.();
    await (original ? put([original], layer) : written(window.quadring.remove([feature.id], { layer })));
    if (original) rememberReport(original, layer);
    else forgetReports([feature.id], layer);
  }
  say(savedText(), restorePhotos && undo);
  // It is saved, so failing to read it back must not leave its draft to be saved twice.
  const answer = await readAt(firstPosition(feature.geometry), layer).catch(() => undefined);
  return answer?.features.find((found) => found.id === feature.id && isMine(found));
}

/** Gives false if the user thinks better of it. */
export async function remove(features: MapFeature[]): Promise<boolean> {
  const count = features.length;
  // Only an author can sign their work again, so only one's own deletions can be undone.
  const allMine = features.every(isMine);
  // A feature that cannot be read whole can still be deleted, with no undo.
  const originals = allMine ? await Promise.all(features.map(whole)).catch(() => undefined) : undefined;
  const restorePhotos = originals && (await holdPhotos(originals));
  if (!restorePhotos && !confirm(t(allMine ? "feature.confirmFinal" : "feature.confirmDelete", { count })))
    return false;
  // An id means little without its layer and its author.
  const groups = new Map<string, { layer: string; author: string; members: MapFeature[] }>();
  // A rounded id would name another feature.
  const named = originals ?? (await Promise.all(features.map((one) => (mayBeRounded(one.id) ? whole(one) : one))));
  for (const feature of named) {
    const { layer, author } = feature.quadring;
    const group = groups.get(author + layer) ?? { layer, author, members: [] };
    group.members.push(feature);
    groups.set(author + layer, group);
  }
  const listed = new Set<string>();
  for (const { members, ...whose } of groups.values()) {
    const ids = members.map(({ id }) => id);
    await written(window.quadring.remove(ids, { ...whose, bbox: boxMeeting(members) }));
    if (!members.every(isMine)) continue;
    dropEdits(ids, whose.layer);
    for (const id of forgetReports(ids, whose.layer)) listed.add(id);
  }
  // A deleted feature never comes back: undoing adds a copy.
  async function putCopies({ layer, members }: { layer: string; members: MapFeature[] }) {
    const copies = members.map((feature) => ({ ...asWritten(feature), id: randomId() }));
    await put(copies, layer);
    for (const [i, copy] of copies.entries()) if (listed.has(String(members[i]?.id))) rememberReport(copy, layer);
  }
  async function undo() {
    await restorePhotos?.();
    await Promise.all([...groups.values()].map(putCopies));
  }
  say(t("feature.deleted", { count }), restorePhotos && undo);
  return true;
}
