/** John Snow's cholera map. public/credits.txt has its origin and licence. */

import type { BBox } from "../api.ts";
import { showBox } from "../state/camera.ts";
import { written } from "../state/written.ts";
import deaths from "./cholera-deaths.geojson?url";
import pumps from "./cholera-pumps.geojson?url";
import streets from "./cholera-streets.geojson?url";

const files = { "cholera-streets": streets, "cholera-deaths": deaths, "cholera-pumps": pumps };
const soho: BBox = [-0.1438, 51.5088, -0.131, 51.5172];

export async function loadSample() {
  showBox(soho);
  await Promise.all(
    Object.entries(files).map(async ([layer, url]) => {
      // Another member's copy will do: a second would double every death.
      if ((await window.quadring.query({ bbox: soho, layer })).features.length > 0) return;
      const response = await fetch(url);
      if (!response.ok) throw new Error(`the relay answered ${response.status} for ${layer}`);
      await written(window.quadring.put(await response.text(), { layer }));
    }),
  );
}
