/** A moderator's decisions, each with its undo. */

import type { MapFeature } from "../api.ts";
import { t } from "../i18n/index.ts";
import { say } from "./toast.ts";

export async function setHidden({ quadring: { key } }: MapFeature, hidden: boolean) {
  await window.quadring.setHidden([key], hidden);
  say(t(hidden ? "moderation.hidden" : "moderation.restored"), () => window.quadring.setHidden([key], !hidden));
}

export async function block(author: string) {
  await window.quadring.block(author, true);
  say(t("moderation.blocked"), () => window.quadring.block(author, false));
}
