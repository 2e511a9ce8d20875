// Lists a layer as it changes. Open the page as index.html#LINK.

import { open } from "quadring";

const [status, list, button] = ["p", "ul", "button"].map((tag) => document.getElementsByTagName(tag)[0]);

/** @param {Error} error */
function complain(error) {
  status.textContent = error.message;
}

/** @param {import("quadring").Peer} peer */
function show(peer) {
  /** @type {Map<string, HTMLElement>} */
  const items = new Map();
  peer.watch({ bbox: [-180, -90, 180, 90], layer: "trees" }, ({ added, removed, complete }) => {
    for (const { quadring } of removed) {
      items.get(quadring.key)?.remove();
      items.delete(quadring.key);
    }
    for (const { id, quadring } of added) {
      const item = list.appendChild(document.createElement("li"));
      item.textContent = String(id);
      items.set(quadring.key, item);
    }
    status.textContent = `${items.size} trees${complete ? "" : ", so far"}`;
  });

  /** @type {import("geojson").Point} */
  const geometry = { type: "Point", coordinates: [24.95, 60.18] };
  button.addEventListener("click", () => {
    peer.put({ type: "Feature", id: "birch", geometry, properties: {} }, { layer: "trees" }).catch(complain);
  });
}

open(location.hash.slice(1)).then(show, complain);
