// What becomes of tabs, cached pages and stored work when the build changes.

import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { phone, startBrowser, startRelay } from "./harness.js";
import { put, read, whole } from "./network/tabs.js";
import { fromMenu, press } from "./visit.js";

const golden = resolve(import.meta.dirname, "../../shared/golden/testdata");
const trees = ["ash", "elm", "oak"];

let relay, browser;
const open = (url, options) => browser.open(url, { ...phone, webgl: false, ...options });

before(async () => {
  relay = await startRelay();
  browser = await startBrowser();
});

after(async () => {
  await relay.stop();
  await browser.close();
});

test("add this build's golden files", { skip: !process.env.GOLDEN && "it runs with GOLDEN=NAME" }, async () => {
  const write = (name, content) => writeFileSync(join(golden, process.env.GOLDEN, name), content, { flag: "wx" });
  const page = await open(relay.lanUrl);
  const link = await page.evaluate(() => window.quadring.create({ title: "Street trees" }));
  await put(page, trees);
  await press(page, "Share");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Back up the key")]);
  write("key.json", readFileSync(await download.path()));
  const { origins } = await page.context().storageState({ indexedDB: true });
  write("browser.json", `${JSON.stringify({ hash: new URL(link).hash, storage: origins[0] })}\n`);
});

for (const set of readdirSync(golden)) {
  test(`the browser storage and the key backup of golden set ${set} open whole`, async () => {
    const { hash, storage } = JSON.parse(readFileSync(join(golden, set, "browser.json")));
    const origins = [{ ...storage, origin: new URL(relay.lanUrl).origin }];
    const returning = await open(relay.lanUrl + hash, { storageState: { cookies: [], origins } });
    assert.deepEqual(await read(returning), whole(trees));
    assert.equal(await returning.evaluate(async () => (await window.quadring.info()).role), "owner");
    await returning.evaluate(() => window.quadring.remove(["elm"]));

    const other = await open(relay.lanUrl);
    await fromMenu(other, "My maps");
    await other.getByLabel("Restore a key").setInputFiles(join(golden, set, "key.json"));
    await other.getByRole("heading", { name: "Street trees" }).waitFor();
    assert.equal(await other.evaluate(async () => (await window.quadring.info()).role), "owner");
    assert.deepEqual(await read(other), whole(["ash", "oak"]));
    for (const page of [returning, other]) await page.context().close();
  });
}
