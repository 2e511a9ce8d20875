/** A moderator's decisions, each with its undo. */

import type { MapFeature } from "../api.ts";
import { t } from "../i18n/index.ts";
import { statusOf } from "./map.ts";
import { savedText } from "./saved.ts";
import { say } from "./toast.ts";
import { written } from "./written.ts";

/** Takes the key of a feature or a reply. */
export async function setHidden(key: string, hidden: boolean) {
  const set = (on: boolean) => written(window.quadring.setHidden([key], on));
  await set(hidden);
  say(t(hidden ? "moderation.hidden" : "moderation.restored"), () => set(!hidden));
}

export async function block(author: string) {
  const set = (on: boolean) => written(window.quadring.block(author, on));
  await set(true);
  say(t("moderation.blocked"), () => set(false));
}

/** `onSet` is also told of an undo. */
export async function setStatus(features: MapFeature[], id: string, onSet?: () => void) {
  const idOf = (feature: MapFeature) => statusOf(feature)?.id ?? "";
  const set = (some: MapFeature[], status: string) => {
    const keys = some.map(({ quadring }) => quadring.key);
    return written(window.quadring.setStatus(keys, status)).finally(onSet);
  };
  const putBack = (old: string) =>
    set(
      features.filter((feature) => idOf(feature) === old),
      old,
    );
  await set(features, id);
  say(savedText(), () => Promise.all([...new Set(features.map(idOf))].map(putBack)));
}
