// Plain Chord with moving windows, between real tabs.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fromMenu, press, review, sees } from "../visit.js";
import { Scene } from "./scene.js";
import { becomes, inspect, settled } from "./tabs.js";

test("tabs deal each other their windows, and lookups jump by them to the right peer", async (t) => {
  const scene = await Scene.start(t);
  const first = await scene.open();
  const methods = { shortcuts: "off", windows: "on", "window-size": 5, "window-pieces": 5 };
  scene.link = await first.evaluate((methods) => window.quadring.create({ title: "Windows", methods }), methods);
  const tabs = [first, ...(await Promise.all([scene.open(), scene.open(), scene.open()]))];
  await scene.nativePeer();
  await settled(tabs, 5);
  const windows = () => Promise.all(tabs.map(async (tab) => (await inspect(tab)).windows));
  await becomes(async () => (await windows()).map((own) => own?.shares), [5, 5, 5, 5]);

  const ids = (await inspect(first)).ring.map(({ id }) => id).sort();
  const jumps = async () => (await windows()).reduce((sum, own) => sum + own.jumps, 0);
  const before = await jumps();
  // Only a position past the successor and less than half the ring ahead takes a jump, and random ids can make those rare.
  let due = 0;
  for (let turn = 0; turn < tabs.length || due === 0; turn++) {
    const tab = tabs[turn % tabs.length];
    const { self } = await inspect(tab);
    const lookUp = () => Promise.all(Array.from({ length: 10 }, () => window.quadring.network.lookUp()));
    for (const { key, owner, hops } of await tab.evaluate(lookUp)) {
      assert.equal(owner, ids.find((id) => id >= key) ?? ids[0]);
      const ahead = BigInt.asIntN(64, BigInt(`0x${owner}`) - BigInt(`0x${self}`)) > 0n;
      if (ahead) assert.equal(hops, 1);
      if (ahead && owner !== (ids.find((id) => id > self) ?? ids[0])) due++;
    }
  }
  assert.ok((await jumps()) - before >= due);

  await fromMenu(first, "Network view");
  await press(first, "Look up a random position");
  await sees(first, "belongs to");
  await sees(first, "Window jumps");
  await review(first, "network-windows");
});
