// The page's pure parts, without a browser.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { bundle } from "../build/assets.js";

const source = resolve(import.meta.dirname, "../src");
const withoutTranslator = {
  name: "without-translator",
  setup: (build) =>
    build.onLoad({ filter: /i18n.index\.ts$/ }, () => ({ contents: "export const translator = () => {}" })),
};

async function load(path, options) {
  const { outputFiles } = await bundle({ entryPoints: [join(source, path)], ...options });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

const { checkSettings, limits } = await load("values/settings.ts");
const { wrapBox, boxPolygon } = await load("values/geometry.ts");

test("settings from the network are cut down to what the page can use", () => {
  const fields = [null, { name: "a", type: "script" }, { name: "a" }, { name: "b", type: "choice", choices: [1, {}] }];
  const layers = [7, { id: "x", name: {}, colour: "url(//host)", fields }, { id: "x" }];
  assert.deepEqual(JSON.parse(JSON.stringify(checkSettings({ title: ["no"], home: [0, 95, 1, 96], layers }))), {
    title: "",
    description: "",
    layers: [
      {
        id: "x",
        name: "x",
        colour: "#2f7ed8",
        fields: ["a", "b"].map((name) => ({ name, type: "text", required: false })),
      },
    ],
  });
  const many = Array.from({ length: 1000 }, (_, i) => ({ id: `${i}` }));
  assert.equal(checkSettings({ layers: many }).layers.length, limits.layers);
});

test("checking settings never throws, and a second check changes nothing", () => {
  let seed = 1;
  const pick = (items) => {
    seed = (seed * 48271) % 2147483647;
    return items[seed % items.length];
  };
  const junk = () =>
    pick([null, 1, "", " a ", "choice", "#123456", true, [], {}, ["b", "b", 2], [0, 0, 1, 1], "z".repeat(999)]);
  const shaped = (good) => pick([good, good, junk])();
  const field = () => ({ name: junk(), type: junk(), required: junk(), choices: junk() });
  const layer = () => ({
    id: junk(),
    name: junk(),
    colour: junk(),
    colourBy: junk(),
    fields: shaped(() => [shaped(field), shaped(field)]),
  });
  for (let i = 0; i < 2000; i++) {
    const checked = checkSettings(
      shaped(() => ({ title: junk(), home: junk(), layers: shaped(() => [shaped(layer), shaped(layer)]) })),
    );
    assert.deepEqual(checkSettings(checked), checked);
  }
});

test("a view across the antimeridian is asked for, and drawn, the short way round", () => {
  assert.deepEqual(wrapBox([170, -5, 190, 5]), [170, -5, -170, 5]);
  assert.deepEqual(wrapBox([-190, -5, -170, 5]), [170, -5, -170, 5]);
  assert.deepEqual(wrapBox([-300, -5, 100, 5]), [-180, -5, 180, 5]);
  assert.deepEqual(boxPolygon([170, -5, -170, 5]).coordinates[0][1], [190, -5]);
});

test("every translation has the values of its English string", async () => {
  const page = {};
  for (const code of ["en", "es", "de", "zh"]) page[code] = (await load(`i18n/${code}.ts`))[code];
  const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith("strings.ts"));
  // The module that picks the language expects a browser.
  const plugins = [withoutTranslator];
  const panels = await Promise.all(files.map((file) => load(file, { plugins })));

  const valuesIn = (text) => [...new Set(text.match(/\{\w+\}/g))].sort();
  for (const { en, ...others } of [page, ...panels.flatMap(({ catalogues }) => catalogues ?? [])]) {
    for (const [code, catalogue] of Object.entries(others)) {
      for (const [key, text] of Object.entries(en)) {
        assert.deepEqual(valuesIn(catalogue[key]), valuesIn(text), `${code} ${key}`);
      }
    }
  }
});
