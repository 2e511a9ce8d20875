/** The maps that this device has opened, latest first, each with the strongest link it has had that is still in force. */

import { effect } from "@preact/signals";
import type { Role } from "../api.ts";
import { stored } from "../storage/stored.ts";
import { record } from "../values/settings.ts";
import { addressOf, invitationOf } from "./address.ts";
import { info, roles, settings, settingsFrom } from "./map.ts";
import { openPanel } from "./panel.ts";

export interface KnownMap {
  id: string;
  title: string;
  role: Role;
  invitation: string;
}

const maxVisited = 100;

function isKnownMap(value: unknown): value is KnownMap {
  const { id, title, role, invitation } = record(value);
  return [id, title, invitation].every((part) => typeof part === "string") && roles.includes(role as Role);
}

export const myMaps = stored("maps", (value) => (Array.isArray(value) ? value.filter(isKnownMap) : []));

export function rememberMaps() {
  // A link passes for one in force until the map has been read, and may meanwhile take a better one's place.
  const atStart = myMaps.peek();
  const held = new Set([invitationOf(location.hash)]);
  effect(() => {
    if (!info.value || info.value.commons) return;
    const { id, role, links } = info.value;
    const inForce = Object.values(links).map(invitationOf);
    for (const invitation of inForce) held.add(invitation);
    const known = [...myMaps.peek(), ...atStart].filter((map) => map.id === id);
    const unreplaced = known.filter(({ invitation }) => !held.has(invitation) || inForce.includes(invitation));
    const own = { role, invitation: invitationOf(links[role] ?? "") };
    const candidates = settingsFrom.value === "map" ? [own, ...unreplaced] : [...unreplaced, own];
    const access = candidates.reduce((best, one) => (roles.indexOf(one.role) > roles.indexOf(best.role) ? one : best));
    const current = { ...access, id, title: settings.value.title || known[0]?.title || "" };
    // An owner's entry may be the only copy of the key, so it never falls off the end.
    const others = myMaps.peek().filter((map, i) => map.id !== id && (i < maxVisited || map.role === "owner"));
    myMaps.value = [current, ...others];
  });
}

/** The installed app starts at `?resume`, which stands for the map last opened. */
export function resumeLastMap() {
  if (location.search !== "?resume") return;
  const invitation = location.hash.slice(1) || myMaps.value[0]?.invitation;
  history.replaceState(null, "", addressOf(invitation ?? ""));
  // With storage apart from the browser's, it has to be given the link.
  if (!invitation && "standalone" in navigator) openPanel("maps");
}
