/**
 * Starts the large downloads, as a script of its own that runs before the rest of the page has arrived.
 * The map's files go first, where it can run: they are smaller, and give something to look at.
 */

import peerUrl from "wasm:peer";
import workerUrl from "maplibre-gl/dist/maplibre-gl-worker.mjs?url";
import countriesUrl from "./map/countries.geojson?url";

/** A file that hangs must not keep the peer from starting. */
const headStartMs = 3000;

function hasWebGL() {
  try {
    const probe = document.createElement("canvas").getContext("webgl2");
    probe?.getExtension("WEBGL_lose_context")?.loseContext();
    return probe !== null;
  } catch {
    return false;
  }
}

export const canDraw = hasWebGL();

async function fetchMapFiles() {
  document.head.append((document.getElementById("map-scripts") as HTMLTemplateElement).content);
  const others = [workerUrl, countriesUrl].map((url) => fetch(url).then((response) => response.blob()));
  await Promise.race([Promise.allSettled(others), new Promise((resolve) => setTimeout(resolve, headStartMs))]);
}

export const peerDownload = canDraw ? fetchMapFiles().then(() => fetch(peerUrl)) : fetch(peerUrl);
// The page reports a failure, once it has arrived itself.
peerDownload.catch(() => {});
