/** The page's own peer: it opens the map in the address bar, and keeps that address current. */

import type { Quadring } from "../api.ts";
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

  const onOpen: Start["onOpen"] = async ({ links, role }, moved, status) => {
    if (!moved && !links.moderator) return;
    // People pass the address on, so it carries a contributor's rights at most, unless the device cannot keep the rest.
    const address = (await status()).storageError ? links[role] : (links.contributor ?? links.viewer);
    if (moved) history.pushState(null, "", address);
    else history.replaceState(history.state, "", [address, ...view].join("&"));
  };
  return Object.assign(startPeer({ relay, first, onOpen, wasm: peerDownload }), { simulate });
}
