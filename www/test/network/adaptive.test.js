// Reads raise an object's redundancy among real tabs, and the network view shows it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { phone } from "../harness.js";
import { panel, press, review } from "../visit.js";
import { Scene } from "./scene.js";
import { becomes, globe, put, settled } from "./tabs.js";

/** Reads the map past the caches, and gives the number of holders that were asked for fragments. */
const contacts = (tab) =>
  tab.evaluate(async (bbox) => {
    const { steps, features, complete } = await window.quadring.network.trace({ bbox });
    return complete && features === 1 && steps.filter(({ kind }) => kind === "fragments").length;
  }, globe);

test("a much-read object reaches r = 1, and then one holder is enough", async (t) => {
  const scene = await Scene.start(t);
  const tab = await scene.open(phone);
  scene.link = await tab.evaluate(() => window.quadring.create({ title: "Wells", methods: { adaptive: "on" } }));
  // Among fewer than five, each holder has all of every object anyway.
  const tabs = [tab, ...(await Promise.all([1, 2, 3, 4].map(() => scene.open())))];
  await settled(tabs);
  await put(tab, ["well"]);
  assert.equal(await contacts(tabs[1]), 2);

  await press(tab, "Table");
  await panel(tab).locator("tbody button").first().click();
  await press(tab, "Where?");
  const shown = () => panel(tab).locator(".redundancy dd").allTextContents();
  await becomes(shown, ["0.5", "2", "0"]);
  for (const _ of [1, 2]) await press(tab, "Read it 25 times");
  await becomes(shown, ["1", "1", "50"]);
  await panel(tab).locator(".redundancy").scrollIntoViewIfNeeded();
  await review(tab, "adaptive");
  for (const reader of tabs) await becomes(() => contacts(reader), 1);
});
