/** The peer deletes photos with their report, at once. An undo can only bring back those that the page has held. */

import type { Feature } from "geojson";
import { stringifyExact } from "../values/exact.ts";

const maxHeldBytes = 64e6;

/** At any depth, as the peer finds them. A reference ends in its place. */
const referencesIn = (feature?: Feature) =>
  [...stringifyExact(feature?.properties ?? {}).matchAll(/"(file1:[^"@]+@[^",]+,[^",]+)"/g)].map(
    ([, found = ""]) => found,
  );

/** Gives the step that attaches them again, or nothing if they are too many. Those of `successor` are not at risk. */
export async function holdPhotos(going: Feature[], successor?: Feature): Promise<(() => Promise<void>) | undefined> {
  const staying = new Set(referencesIn(successor));
  const held = new Map<string, Uint8Array>();
  let size = 0;
  for (const reference of new Set(going.flatMap(referencesIn))) {
    // One that is missing already is no further loss.
    const bytes = !staying.has(reference) && (await window.quadring.attachment(reference).catch(() => undefined));
    if (!bytes) continue;
    size += bytes.length;
    if (size > maxHeldBytes) return undefined;
    held.set(reference, bytes);
  }
  return async () => {
    // The same bytes at the same place get the same reference.
    const attaching = [...held].map(([reference, bytes]) => {
      const [lon = 0, lat = 0] = reference.split(/[@,]/).slice(1).map(Number);
      return window.quadring.attach(bytes, [lon, lat]);
    });
    await Promise.all(attaching);
  };
}
