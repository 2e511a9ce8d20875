/** Links as others can use them. */

import { computed } from "@preact/signals";
import type { Role } from "../api.ts";
import { invitationOf, sharedAddressOf, titlePart } from "../state/address.ts";
import { camera } from "../state/camera.ts";
import { info, settings } from "../state/map.ts";
import { type View, viewOf, writeView } from "../values/view.ts";

export const homeView = computed(() => settings.value.home && viewOf(settings.value.home));
/** Where a link from Share opens. A page that cannot draw has no view of its own. */
export const sharedView = computed(() => camera.value ?? homeView.value);

/** The link for a role, if this device has it. The view and the title show before the peer has started. */
export function linkFor(role: Role, view?: View): string | undefined {
  const link = info.value?.links[role];
  if (!link) return undefined;
  const bare = info.value?.commons && role === "contributor";
  return sharedAddressOf(`${bare ? "" : invitationOf(link)}${view ? `&${writeView(view)}` : ""}${titlePart()}`);
}
