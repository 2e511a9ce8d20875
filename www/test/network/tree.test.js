// The octree, cutting and upward flags between real tabs.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fromMenu, panel, press, sees } from "../visit.js";
import { Scene } from "./scene.js";
import { settled } from "./tabs.js";

let state = 1;
function random() {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
}

const feature = (id, type, coordinates) => ({ type: "Feature", id, properties: {}, geometry: { type, coordinates } });
const quakes = Array.from({ length: 1500 }, (_, i) =>
  feature(`quake-${i}`, "Point", [140 + 5 * random(), 30 + 5 * random(), 700 * random() ** 4]),
);
const border = Array.from({ length: 5000 }, (_, i) => {
  const [angle, reach] = [(i / 5000) * 2 * Math.PI, 20 + random() / 10];
  return [60 + reach * Math.cos(angle), 50 + reach * Math.sin(angle)];
});
const country = feature("country", "Polygon", [[...border, border[0]]]);
const [lon, lat] = border[700];
const street = [lon - 0.005, lat - 0.005, lon + 0.005, lat + 0.005];

const put = (tab, features, layer) =>
  tab.evaluate(
    ([text, layer]) => window.quadring.put(text, { layer }),
    [JSON.stringify({ type: "FeatureCollection", features }), layer],
  );
const query = (tab, question) => tab.evaluate((asked) => window.quadring.query(asked), question);
const trace = (tab, selection) => tab.evaluate((asked) => window.quadring.network.trace(asked), selection);
const fetched = ({ steps }) => steps.reduce((sum, { kind, bytes }) => sum + (kind === "fragments" ? bytes : 0), 0);
const cellsOf = ({ steps }) => steps.flatMap(({ cells }) => cells);
const ids = (features) => features.map(({ id }) => id).sort();

test("tabs split cells by height, cut a country, and start a query deep in the tree", async (t) => {
  const scene = await Scene.start(t);
  const writer = await scene.open();
  await fromMenu(writer, "Make a map");
  await panel(writer).getByRole("textbox").fill("Earthquakes");
  await panel(writer).getByText("Advanced").click();
  await panel(writer).getByLabel("Axis for heights or depths").selectOption({ label: "Up to about 1,000" });
  // It is a map of the whole world, which the page asks about.
  writer.once("dialog", (dialog) => dialog.accept());
  await press(writer, "Make the map");
  await writer.waitForFunction(() => document.title.includes("Earthquakes"));
  scene.link = (await writer.evaluate(() => window.quadring.info())).links.contributor;
  const reader = await scene.open();
  await settled([writer, reader]);
  await put(writer, quakes, "quakes");
  await put(writer, [country], "countries");

  await t.test("a box of six numbers reads the cells of its depth alone", async () => {
    const bbox = [141, 31, 520, 144, 34, 640];
    const inside = ({ geometry }) => geometry.coordinates.every((value, i) => value >= bbox[i] && value <= bbox[i + 3]);
    const { features, complete } = await query(reader, { bbox });
    assert.deepEqual([complete, ids(features)], [true, ids(quakes.filter(inside))]);
    const [deep, column] = [await trace(reader, { bbox }), await trace(reader, { bbox: [141, 31, 144, 34] })];
    assert.ok(cellsOf(deep).some(({ heights }) => heights[0] === 512));
    assert.ok(cellsOf(deep).every(({ heights }) => heights[0] >= 512 || heights[0] === -1024));
    assert.ok(fetched(deep) > 0 && fetched(deep) < fetched(column) / 4, `${fetched(deep)} of ${fetched(column)}`);

    await fromMenu(reader, "Ask the map");
    await panel(reader).getByRole("combobox", { name: "Question" }).selectOption("anywhere");
    await panel(reader).getByLabel("Height from").fill("300");
    await press(reader, "Show the answer");
    // The country has no heights, and so could be at any.
    await sees(panel(reader), `${1 + quakes.filter(({ geometry }) => geometry.coordinates[2] >= 300).length} found`);
  });

  await t.test("a street on the border is drawn from a part, and a query gives the whole", async () => {
    const [drawn, whole] = [await trace(reader, { bbox: street, clip: true }), await trace(reader, { bbox: street })];
    assert.deepEqual([drawn.features, drawn.complete], [1, true]);
    assert.ok(fetched(drawn) < fetched(whole) / 4, `${fetched(drawn)} of ${fetched(whole)}`);
    const { features } = await query(reader, { bbox: street });
    assert.deepEqual(
      features.map(({ geometry }) => geometry),
      [country.geometry],
    );
  });

  await t.test("a query starts at its own level, and climbs where a flag points up", async () => {
    const methods = { "any-level": "on" };
    const link = await writer.evaluate((methods) => window.quadring.create({ title: "Deep", methods }), methods);
    const visitor = await scene.open({ link });
    await settled([writer, visitor]);
    // The first fills the top cell, so the second lies a level below it, which a query skips unless told.
    const heavy = {
      ...feature("heavy", "Point", [lon, lat]),
      properties: { noise: Array.from({ length: 14000 }, random) },
    };
    await put(writer, [heavy]);
    await put(writer, [feature("light", "Point", [lon, lat])]);
    const deep = await trace(visitor, { bbox: [lon, lat, lon, lat] });
    const levels = [...new Set(cellsOf(deep).map(({ path }) => path.length))].sort((a, b) => a - b);
    assert.deepEqual([deep.features, deep.complete, levels], [2, true, [2, 3, 5, 8, 11, 14, 17, 20, 21, 22]]);
  });
});
