// Tabs that look at one place, or share a network, serve each other's objects.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { phone, until } from "../harness.js";
import { fromMenu, review, sees } from "../visit.js";
import { Scene } from "./scene.js";
import { inspect, settled } from "./tabs.js";

const nearby = async (tab) => (await inspect(tab)).nearby;
const latest = async (tab) => {
  const [{ origin, from, name }] = (await nearby(tab)).hits;
  return { origin, from, name };
};

/** Two tabs on a map of their own. `serve` has the first store a tile and read it, and then the second. */
async function twoTabs(t, methods) {
  const scene = await Scene.start(t);
  const first = await scene.open();
  scene.link = await first.evaluate((methods) => window.quadring.create({ title: "Trees", methods }), methods);
  const second = await scene.open(phone);
  await settled([first, second]);
  const { author } = await first.evaluate(() => window.quadring.info());
  const tileOf = (name) => ({ author, layer: "aerial", name, bbox: [0, 50, 1, 51] });
  const fetchAll = async (name) => {
    for (const tab of [first, second]) {
      const decoded = async (tile) => new TextDecoder().decode(await window.quadring.file(tile));
      assert.equal(await tab.evaluate(decoded, tileOf(name)), name.repeat(2000));
    }
  };
  const serve = async (name) => {
    await first.evaluate((tile) => {
      const bytes = new TextEncoder().encode(tile.name.repeat(2000));
      return window.quadring.putFiles([{ ...tile, bytes }], { layer: tile.layer });
    }, tileOf(name));
    await fetchAll(name);
  };
  return { first, second, serve, fetchAll, from: (await inspect(first)).self };
}

describe("nearby sources", { concurrency: 2 }, () => {
  test("a cluster serves a tile, and the network view shows it", async (t) => {
    const { second, serve, from } = await twoTabs(t, { clusters: "on", networks: "off" });
    await until("a cluster", async () => (await nearby(second)).cluster?.mates.length === 1);
    await serve("14/1/2");
    assert.deepEqual(await latest(second), { origin: "cluster", from, name: "14/1/2" });

    await fromMenu(second, "Network view");
    await sees(second.getByRole("list", { name: "Peers that look at the nearest places" }), from.slice(0, 4));
    const hits = second.getByRole("list", { name: "Latest objects" });
    await sees(hits, `From the cluster ${from.slice(0, 4)}`);
    await hits.scrollIntoViewIfNeeded();
    await review(second, "nearby-sources");
  });

  test("the relay's tag puts tabs on their network's ring, which finds a copy", async (t) => {
    const { first, second, serve, fetchAll, from } = await twoTabs(t, { clusters: "off", networks: "on" });
    await serve("14/1/2");
    assert.equal((await latest(second)).origin, "holders");
    await until("one ring", async () => {
      // A tab joins once it has browsed for a while.
      await fetchAll("14/1/2");
      const groups = await Promise.all([first, second].map(async (tab) => (await nearby(tab)).group));
      return groups.every((group) => group?.members.length === 2 && group.network >= 2 ** 32);
    });
    // A copy is listed a moment after it arrives, so a tile read at once may still come from the holders.
    let row = 2;
    await until("a copy from the network", async () => {
      await serve(`14/1/${++row}`);
      return (await latest(second)).origin === "ownNetwork";
    });
    assert.deepEqual(await latest(second), { origin: "ownNetwork", from, name: `14/1/${row}` });
  });
});
