/** The map that this tab has joined, and what this device may do in it. */

import { batch, computed, signal } from "@preact/signals";
import type { MapFeature, MapInfo, Role, Rules } from "../api.ts";
import { t } from "../i18n/index.ts";
import { checkSettings } from "../values/settings.ts";

export const roles: Role[] = ["viewer", "contributor", "moderator", "owner"];

export const info = signal<MapInfo>();
export const settings = signal(checkSettings({}));
export const rules = signal<Rules>({ closed: false, blocked: [] });
/** Why this tab cannot join at all. */
export const joinError = signal<unknown>();

export const mapId = computed(() => info.value?.id);
/** Calls `forget` when the tab goes to another map. The first map's arrival is no move: the page is in use before it. */
export function onMove(forget: () => void) {
  let before: string | undefined;
  mapId.subscribe((now) => {
    if (before) forget();
    before = now;
  });
}
/** Where `settings` came from: the map's peers, or an earlier visit. Unset while this device has never seen them. */
export const settingsFrom = signal<"map" | "memory">();
/** Whether this device can tell which forms the map has. The commons may never be given any settings. */
export const settingsKnown = computed(() => !!settingsFrom.value || !!info.value?.commons);
export const title = computed(() => settings.value.title || (info.value?.commons ? t("map.commons") : "Quadring"));

/** The name of a download from this map. */
export const fileName = (extension: string) =>
  `${title.value.replace(/[^\p{L}\p{M}\p{N}]+/gu, "-").replace(/^-|-$/g, "") || "map"}${extension}`;

export const atLeast = (role: Role) => !!info.value && roles.indexOf(info.value.role) >= roles.indexOf(role);
export const isMine = (feature: MapFeature) => feature.quadring.author === info.value?.author;
/** Never from the properties, which an author could have written. */
export const statusOf = ({ quadring }: MapFeature) => settings.value.statuses.find(({ id }) => id === quadring.status);

/** Why the peers would refuse a write from here. The page only saves the user the attempt. */
export const readOnly = computed(() => {
  if (!info.value) return undefined;
  if (!atLeast("contributor")) return "viewer";
  if (rules.value.blocked.includes(info.value.author)) return "blocked";
  return rules.value.closed && !atLeast("moderator") ? "closed" : undefined;
});

export const mayDelete = (feature: MapFeature) => atLeast("moderator") || (isMine(feature) && !readOnly.value);

export function followMap() {
  window.quadring.ready.catch((error) => {
    joinError.value = error;
  });
  window.quadring.watchMap((state) =>
    batch(() => {
      if (state.configured || state.info.id !== info.value?.id) {
        settings.value = checkSettings(state.settings);
        settingsFrom.value = state.configured ? "map" : undefined;
      }
      info.value = state.info;
      rules.value = state.rules;
    }),
  );
}
