// On a phone, somebody saves a map for a European Excel, for a strict GeoJSON reader, and as a zip that comes back.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { newFolder, onPath, phone, startBrowser, startRelay, until } from "./harness.js";
import { closePanel, fromMenu, panel, press, review, sees, stored } from "./visit.js";

const clockwise = JSON.parse("[[0,0],[1,1],[1,0],[0,0]]");
const story = "a".repeat(40_000);
let relay, browser, page;

const choose = (name, value) => panel(page).getByRole("combobox", { name, exact: true }).selectOption(value);

async function savedAs() {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save the file")]);
  const path = join(newFolder(), download.suggestedFilename());
  await download.saveAs(path);
  return path;
}

const saved = async () => readFileSync(await savedAs(), "utf8");

before(async () => {
  [relay, browser] = await Promise.all([startRelay(), startBrowser()]);
  page = await browser.open(relay.url, { ...phone, webgl: false });
  await page.evaluate(
    async ([ring, story]) => {
      const put = (layer, type, coordinates, properties) =>
        window.quadring.put([{ type: "Feature", id: 1, geometry: { type, coordinates }, properties }], { layer });
      await window.quadring.create({ title: "Ponds" });
      await put("newts", "Point", [8.54, 47.37], { depth: 1.5, note: "a;=1+1" });
      await put("ponds", "Polygon", [ring], { story });
    },
    [clockwise, story],
  );
  await fromMenu(page, "Export");
});

after(async () => {
  await relay.stop();
  await browser.close();
});

test("rings stay as drawn unless RFC 7946 is asked for", async () => {
  const ring = async () => JSON.parse(await saved()).features[0].geometry.coordinates[0];
  await choose("Layer", "ponds");
  assert.deepEqual(await ring(), clockwise);
  await panel(page).getByLabel("RFC 7946").check();
  await review(page, "export-winding");
  assert.deepEqual(await ring(), clockwise.toReversed());
});

test("a cell too long for Excel is saved whole, with a warning", async () => {
  await choose("Layer", "ponds");
  await choose("Format", "csv");
  assert.ok((await saved()).includes(story));
  assert.match(await panel(page).getByRole("alert").innerText(), /^Excel will cut short 1 cell, in the column “story”/);
  await review(page, "export-warning");
});

test("a CSV has the chosen separators, and no formula", async () => {
  await choose("Layer", "newts");
  await choose("Format", "csv");
  for (const [dialect, row] of [
    ["commas", `8.54,47.37,1,1.5,"a;'=1+1"`],
    ["semicolons", `8.54;47.37;1;1.5;"a;'=1+1"`],
    ["decimalComma", `8,54;47,37;1;1,5;"a;'=1+1"`],
  ]) {
    await choose("Separator", dialect);
    assert.equal((await saved()).split("\r\n")[1], row);
  }
  assert.equal(await panel(page).getByRole("alert").count(), 0);
  await review(page, "export-separator");
});

test("a workbook says what it has cut short", async () => {
  await choose("Layer", "");
  await choose("Format", "xlsx");
  const path = await savedAs();
  await sees(panel(page).getByRole("alert"), "1 cell is too long for Excel and was cut short");
  if (onPath("ogrinfo")) assert.match(String(execFileSync("ogrinfo", [path, "newts"])), /depth \(Real\) = 1.5/);
});

const spooled = () =>
  page.evaluate(async () => {
    const folder = await (await navigator.storage.getDirectory()).getDirectoryHandle("exports", { create: true });
    return (await Array.fromAsync(folder.keys())).length;
  });

test("a zip with photos is saved by way of the disk, can be cancelled, and comes back once", async () => {
  const jpeg = await page.evaluate(async () => {
    const { quadring } = window;
    const fields = [
      { name: "q1", label: "Who is affected?", type: "text" },
      { name: "pic", label: "Picture", type: "photo" },
    ];
    await quadring.create({ title: "Streets", layers: [{ id: "a1", name: "Street problems", fields }] });
    const canvas = new OffscreenCanvas(400, 300);
    canvas.getContext("2d").fillRect(0, 0, 99, 99);
    const jpeg = new Uint8Array(await (await canvas.convertToBlob({ type: "image/jpeg" })).arrayBuffer());
    const thumbnail = await quadring.attach(jpeg, [8, 47]);
    const put = (id, photo) => {
      const properties = { q1: ["on foot", "by bike"], pic: { thumbnail, photo } };
      const geometry = { type: "Point", coordinates: [8, 47] };
      return quadring.put([{ type: "Feature", id, geometry, properties }], { layer: "a1" });
    };
    await put("hole", thumbnail);
    await put("lost", thumbnail.replace(/\/.{4}/, "/0000"));
    // Padding takes the zip past what is gathered in memory, without the cost of storing it.
    const { attachment } = quadring;
    await put("padded", "padded");
    quadring.attachment = async (reference) =>
      reference === "padded" ? new Blob([jpeg, new Uint8Array(9e6)]).bytes() : attachment(reference);
    return [...jpeg];
  });
  await fromMenu(page, "Export");
  await choose("Format", "csv");
  await choose("Separator", "commas");
  assert.match(await saved(), /feature_id,Who is affected\?,Picture/);
  await review(page, "export-names");

  await choose("Format", "zip");
  await page.evaluate(() => {
    const { attachment } = window.quadring;
    window.quadring.attachment = (reference) => {
      if (window.stalled || reference !== "padded") return attachment(reference);
      window.stalled = true;
      return new Promise(() => {});
    };
  });
  await press(page, "Save the file");
  await sees(page, "Saving Streets.zip");
  await until("the stalled photo", () => page.evaluate(() => window.stalled));
  await review(page, "export-progress");
  await press(page, "Cancel");
  await page.getByText("Saving Streets.zip").waitFor({ state: "detached" });

  const path = await savedAs();
  await sees(panel(page).getByRole("alert"), "1 photo could not be read");
  assert.equal(await spooled(), 1);
  await review(page, "export-zip");

  async function bringBack(outcome) {
    await fromMenu(page, "Add a file");
    await page.getByLabel("Choose files").setInputFiles(path);
    await sees(panel(page), "stay as text: photos/Street-problems/lost.jpg");
    await review(page, "import-zip");
    await press(page, "Add 3 items");
    await sees(page, outcome);
    const features = await stored(page, "the reports", ({ length }) => length === 3);
    return features.find(({ id }) => id === "hole");
  }
  const bytesOf = ({ photo }) => page.evaluate(async (r) => [...(await window.quadring.attachment(r))], photo);

  await closePanel(page);
  await page.evaluate(() => window.quadring.remove(["hole"]));
  const same = await bringBack("Added 1 item to “Street problems”. 2 items are in the map already");
  assert.deepEqual([same.quadring.layer, same.properties.q1], ["a1", ["on foot", "by bike"]]);
  assert.deepEqual(await bytesOf(same.properties.pic), jpeg);

  await page.evaluate(() => window.quadring.create({ title: "Next year" }));
  const other = await bringBack("Added 3 items to “Street problems”");
  assert.deepEqual(Object.keys(other.properties), ["Who is affected?", "Picture"]);
  assert.deepEqual(await bytesOf(other.properties.Picture), jpeg);
  await press(page, "Table");
  await page.locator("tbody tr", { hasNotText: "missing" }).first().getByRole("button").click();
  await page.waitForFunction(() => document.querySelector("section.panel img")?.naturalWidth > 0);
  await review(page, "import-zip-report");
});

test("a zip has the statuses and replies, and its import says that they do not come back", async () => {
  await page.evaluate(async () => {
    const { quadring } = window;
    await quadring.create({ title: "Lamps" });
    await quadring.configure({ title: "Lamps", statuses: [{ id: "done", name: "Fixed" }] });
    const geometry = { type: "Point", coordinates: [8, 47] };
    await quadring.put(
      [1, 2].map((id) => ({ type: "Feature", id, geometry, properties: {} })),
      { layer: "lamps" },
    );
    const { key } = (await quadring.query({})).features.find(({ id }) => id === 2).quadring;
    await quadring.setStatus([key], "done");
    await quadring.reply(key, "New bulb");
    const { threads } = quadring;
    quadring.threads = async (question) =>
      (await threads(question)).map((one) => ({ ...one, thread: { ...one.thread, complete: false } }));
  });
  await fromMenu(page, "Export");
  await choose("Format", "zip");
  const path = await savedAs();
  await sees(panel(page).getByRole("alert"), "Not all the replies to 1 item could be read");
  if (onPath("ogrinfo")) {
    const read = (name) => String(execFileSync("ogrinfo", ["-al", `/vsizip/${path}/${name}`]));
    assert.match(read("lamps.csv"), /feature_id \(String\) = 2\s+status \(String\) = Fixed/);
    assert.match(read("replies.csv"), /feature_id \(String\) = 2.*= owner\s+text \(String\) = New bulb/s);
  }
  await fromMenu(page, "Add a file");
  await page.getByLabel("Choose files").setInputFiles(path);
  await sees(panel(page), "the replies in replies.csv are not imported");
  await sees(panel(page), "status (exported)");
});
