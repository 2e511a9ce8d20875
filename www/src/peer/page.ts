/** The page's own peer: it opens the map in the address bar, and keeps that address current. */

import type { MapInfo, Quadring, Role } from "../api.ts";
import { config } from "../config.ts";
import { peerDownload } from "../downloads.ts";
import { openSocketEarly } from "./early-socket.ts";
import { type Start, startPeer } from "./index.ts";
import { simulate } from "./simulation.ts";

declare global {
  interface Window {
    quadring: Quadring;
  }
}

export function startPagePeer(): Quadring {
  const relay = new URL(".", location.href).href;
  openSocketEarly(relay);
  const [token = "", ...view] = location.hash.slice(1).split("&");
  const first = config
    .then(
      (known) => known.commons,
      (error: unknown) => (token ? "" : Promise.reject(error)),
    )
    .then((commons) => ({ link: `${relay}#${token || commons}`, commons: !token || token === commons }));

  /** Which link of which map the address stands for. */
  let shown: { id: string; role: Role; link?: string } | undefined;
  let latest: MapInfo | undefined;

  /** A link that only views now stays, so that a reload still explains why. */
  function followReplacement() {
    const link = shown && latest?.id === shown.id && latest.links[shown.role];
    if (!shown || !link || link === shown.link) return;
    shown.link = link;
    history.replaceState(history.state, "", [link, ...location.hash.split("&").slice(1)].join("&"));
  }

  const onOpen: Start["onOpen"] = async ({ id, links, role: own }, moved, status) => {
    // People pass the address on, so it carries a contributor's rights at most, unless the device cannot keep the rest.
    const role = links.moderator && !(await status()).storageError ? "contributor" : own;
    shown = { id, role, link: links[role] };
    if (moved) history.pushState(null, "", shown.link);
    else if (links.moderator) history.replaceState(history.state, "", [shown.link, ...view].join("&"));
    followReplacement();
  };
  const peer = startPeer({ relay, first, onOpen, wasm: peerDownload });
  peer.watchMap(({ info }) => {
    latest = info;
    followReplacement();
  });
  return Object.assign(peer, { simulate });
}
