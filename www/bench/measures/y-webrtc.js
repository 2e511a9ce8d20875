// Whether a late joiner gets a document from y-webrtc as it is shipped.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { homeAddress } from "../link.js";

export const counts = [1000, 2000];
export const stallMs = 10_000;
const port = 4444;

export async function yWebrtc(stage) {
  const program = join(import.meta.dirname, "../node_modules/y-webrtc/bin/server.js");
  const signalling = await stage.scene.process([process.execPath, program], { env: { PORT: port } });
  await signalling.printed(/running/);
  const { features } = JSON.parse(readFileSync(stage.set.geojson));
  for (const count of counts) {
    const pages = [await stage.baseline("y-webrtc", { browser: stage.home }), await stage.baseline("y-webrtc")];
    const room = [`room-${count}`, `ws://${homeAddress}:${port}`, stage.stun];
    for (const page of pages) await page.waitForLoadState();
    await pages[0].evaluate((args) => window.enter(...args), [...room, features.slice(0, count)]);
    const arrival = pages[1].evaluate(
      async ([room, count]) => {
        const began = performance.now();
        window.enter(...room);
        return (await window.arrival(count)) - began;
      },
      [room, count],
    );
    stage.note(`y-webrtc ${count}`, await Promise.race([arrival, sleep(stallMs, stallMs, { ref: false })]));
    for (const page of pages) await page.context().close();
  }
  await signalling.stop();
}
