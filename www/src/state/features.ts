/** The features in view, kept current by one watch that follows the map. */

import { batch, computed, effect, signal } from "@preact/signals";
import type { BBox, Change, LonLat, MapFeature } from "../api.ts";
import { t } from "../i18n/index.ts";
import { mayBeRounded } from "../values/exact.ts";
import { firstPosition } from "../values/geometry.ts";
import { viewBox } from "./camera.ts";
import { atLeast, mapId } from "./map.ts";

/** More than this many in view are shown as a sample, to keep a phone fluid. */
const detailLimit = 5000;
const maxArrivals = 6;
/** A burst of changes is drawn at this pace. */
const redrawMs = 120;

export type Reading = Omit<Change, "added" | "removed">;
const unread: Reading = { loading: true, complete: false, unread: [], sample: false, total: 0 };

export const features = signal<MapFeature[]>([]);
export const reading = signal(unread);
/** What has been added while this tab watched, latest first. */
export const arrivals = signal<MapFeature[]>([]);
export const selected = signal<MapFeature>();
export const showHidden = signal(false);
export const withHidden = computed(() => showHidden.value && atLeast("moderator"));

/** Only some readings give an id past 2^53 exactly. */
const rounded = (id: unknown) => (typeof id === "bigint" ? Number(id) : id);

/** Whether two features are versions of one. */
const sameFeature = (a: MapFeature, b: MapFeature) =>
  rounded(a.id) === rounded(b.id) && a.quadring.layer === b.quadring.layer && a.quadring.author === b.quadring.author;

/** Names a feature through all its versions. */
export const identityOf = ({ id, quadring }: MapFeature) =>
  JSON.stringify([quadring.author, quadring.layer, String(rounded(id))]);

export const onGlobe = ([lon, lat]: LonLat): LonLat => [
  Math.min(Math.max(lon, -180), 180),
  Math.min(Math.max(lat, -90), 90),
];

/** A layer's features at one place, with all their geometry and with no integer rounded. */
export function readAt(at: LonLat, layer: string, hidden?: boolean) {
  const spot = onGlobe(at);
  return window.quadring.query({ bbox: [...spot, ...spot], layer, hidden }, { bigInts: true });
}

export const isRounded = ({ id, properties }: MapFeature) => mayBeRounded([id, properties]);

/** Gives a feature as it is stored. What is in view may have only the parts that are drawn, and rounded integers. */
export async function whole(feature: MapFeature): Promise<MapFeature> {
  const { partial, layer, key, hidden } = feature.quadring;
  if (!partial && !isRounded(feature)) return feature;
  const answer = await readAt(firstPosition(feature.geometry), layer, hidden);
  const found = answer.features.find(({ quadring }) => quadring.key === key);
  if (!found) throw new Error(t("feature.partial"));
  return found;
}

export function watchView() {
  mapId.subscribe(() =>
    batch(() => {
      features.value = [];
      arrivals.value = [];
      selected.value = undefined;
    }),
  );
  effect(() => (mapId.value && viewBox.value ? watch(viewBox.value, withHidden.value) : undefined));
}

function watch(bbox: BBox, hidden: boolean): () => void {
  const found = new Map<string, MapFeature>();
  // What the last view showed stays until this one is read, so that panning does not blink.
  const lingering = new Map(
    features
      .peek()
      .slice(-detailLimit)
      .map((feature) => [feature.quadring.key, feature]),
  );
  let latest = unread;
  let timer: number | undefined;

  function publish() {
    timer = undefined;
    if (!latest.loading) lingering.clear();
    batch(() => {
      features.value = [...new Map([...lingering, ...found]).values()];
      reading.value = latest;
    });
  }

  reading.value = { ...reading.peek(), loading: true };
  const stop = window.quadring.watch(
    { bbox, hidden, limit: detailLimit, clip: true },
    ({ added, removed, ...rest }) => {
      const gone = new Set(removed.map(({ quadring }) => quadring.key));
      for (const key of gone) found.delete(key);
      for (const feature of added) found.set(feature.quadring.key, feature);
      followSelected(gone, added);
      if (!latest.loading) noteArrivals(gone, added);
      latest = rest;
      timer ??= setTimeout(publish, redrawMs);
    },
  );
  return () => {
    clearTimeout(timer);
    stop();
  };
}

function followSelected(gone: Set<string>, added: MapFeature[]) {
  const current = selected.peek();
  if (!current) return;
  // Neighbouring ids past 2^53 look alike, and must not be taken for a new version.
  if (mayBeRounded(rounded(current.id)) && !gone.has(current.quadring.key)) return;
  const newer = added.find((feature) => sameFeature(feature, current));
  if (newer || gone.has(current.quadring.key)) selected.value = newer;
}

function noteArrivals(gone: Set<string>, added: MapFeature[]) {
  if (gone.size + added.length === 0) return;
  // A new status takes a feature away and brings it back under the same key, which is no arrival.
  const back = new Map(added.filter(({ quadring }) => gone.has(quadring.key)).map((one) => [one.quadring.key, one]));
  const fresh = added
    .filter(({ quadring }) => !back.has(quadring.key))
    .slice(-maxArrivals)
    .reverse();
  const older = arrivals
    .peek()
    .flatMap((old) => (gone.has(old.quadring.key) ? (back.get(old.quadring.key) ?? []) : old))
    .filter((old) => !fresh.some((f) => sameFeature(f, old)));
  arrivals.value = [...fresh, ...older].slice(0, maxArrivals);
}
