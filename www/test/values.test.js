// The page's pure parts, without a browser.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { load, source } from "./modules.js";

const withoutTranslator = {
  name: "without-translator",
  setup: (build) =>
    build.onLoad({ filter: /i18n.index\.ts$/ }, () => ({ contents: "export const translator = () => {}" })),
};

/** Gives a function that picks an item at random, the same way in every run. */
function picker() {
  let seed = 1;
  return (items) => {
    seed = (seed * 48271) % 2147483647;
    return items[seed % items.length];
  };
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
    statuses: [],
  });
  const many = Array.from({ length: 1000 }, (_, i) => ({ id: `${i}` }));
  assert.equal(checkSettings({ layers: many }).layers.length, limits.layers);
});

test("a status from the network needs an id and a name of its own, and a plain colour", () => {
  const long = "🕳".repeat(limits.status);
  const statuses = [null, { id: "a" }, { id: long, name: " Open ", colour: "url(//host)" }, { id: "b", name: "Open" }];
  assert.deepEqual(checkSettings({ statuses }).statuses, [{ id: long, name: "Open", colour: "#e6a100" }]);
});

test("a feature goes back to its author's words, whether or not a moderator has given it a status", async () => {
  const { asWritten } = await load("values/statuses.ts");
  const written = { quadring: { key: "k" }, properties: { status: "a", "status (own)": "b", "note (own)": "c" } };
  const aside = { "status (own)": "a", "status (own) (own)": "b", "note (own)": "c" };
  assert.deepEqual(asWritten(written), written);
  assert.deepEqual(asWritten({ quadring: { key: "k", status: "" }, properties: aside }), written);
  assert.deepEqual(
    asWritten({ quadring: { key: "k", status: "f" }, properties: { ...aside, status: "Fixed" } }),
    written,
  );
});

test("checking settings never throws, and a second check changes nothing", () => {
  const pick = picker();
  const junk = () =>
    pick([null, 1, "", " a ", "choice", "#123456", true, [], {}, ["b", "b", 2], [0, 0, 1, 1], "z".repeat(999)]);
  const shaped = (good) => pick([good, good, junk])();
  const condition = () => ({ question: pick(["a", junk()]), op: pick(["is", "<", junk()]), values: junk() });
  const field = () => ({
    ...Object.fromEntries(["required", "choices", "hint", "min", "max", "whole"].map((key) => [key, junk()])),
    name: pick(["a", junk()]),
    type: pick(["multiple", "boolean", "number", junk()]),
    showIf: shaped(() => [shaped(condition)]),
  });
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

test("a condition or a range that cannot be met is dropped, and hides or blocks nothing", () => {
  const kind = { name: "kind", type: "choice", required: false, choices: ["Oak", "Ash"] };
  const count = { name: "count", type: "number", required: true };
  const fieldsOf = (more) =>
    checkSettings({ layers: [{ id: "x", fields: [kind, { ...count, ...more }] }] }).layers[0].fields;
  const on = (question, op, values) => ({ showIf: [{ question, op, values }] });
  for (const more of [
    on("count", "answered"),
    on("gone", "is", ["Oak"]),
    on("kind", "is", ["Elm"]),
    on("kind", ">", ["Oak"]),
    on("kind", "constructor"),
    { showIf: "kind", hint: {}, min: "1" },
    { min: 2, max: 1 },
    { min: 1.2, max: 1.8, whole: true },
  ]) {
    assert.deepEqual(fieldsOf(more), [kind, count], JSON.stringify(more));
  }
  assert.deepEqual(fieldsOf(on("kind", "is", ["Elm", "Ash"]))[1], { ...count, ...on("kind", "is", ["Ash"]) });
});

test("a hidden question counts as unanswered, and no and nought as answers", async () => {
  const { holds, shownAmong } = await load("values/conditions.ts");
  for (const [op, values, meets, fails] of [
    ["is", [false], [false], [true, undefined]],
    ["is", ["a", "b"], ["a", ["c", "b"]], ["ab", []]],
    ["isNot", ["a"], ["b", undefined], ["a", ["b", "a"]]],
    ["answered", undefined, [0, false, [{ key: "photo" }]], [undefined, null, "", []]],
    ["unanswered", undefined, [undefined, []], [0]],
    ["<", [1], [0], [1, undefined, null]],
    ["<=", [1], [1], [2, undefined]],
    [">", [1], [2n ** 60n], [1]],
    [">=", [0], [0], [-1, undefined]],
  ]) {
    assert.deepEqual(
      [...meets, ...fails].filter((answer) => holds({ op, values }, answer)),
      meets,
      op,
    );
  }
  const after = (question) => [{ question, op: "is", values: [true] }];
  const fields = [{ name: "a" }, { name: "b", showIf: after("a") }, { name: "c", showIf: after("b") }];
  assert.deepEqual(
    shownAmong(fields, () => true),
    fields,
  );
  assert.deepEqual(
    shownAmong(fields, ({ name }) => name !== "a"),
    [fields[0]],
  );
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

test("the pin takes the newest good fix until the first answer, and then only sharpens a rough one", async () => {
  const { replaces } = await load("values/fix.ts");
  const fix = (metres, accuracyMetres) => ({ at: [0, metres / 111_320], accuracyMetres });
  for (const [why, fresh, current, answered, taken] of [
    ["the first fix", fix(0, 900), undefined, true, true],
    ["a walk, though a little less exact", fix(30, 20), fix(0, 5), false, true],
    ["a poor fix that agrees with a good one", fix(30, 300), fix(0, 5), false, false],
    ["a poor fix that rules the old place out", fix(400, 300), fix(0, 5), false, true],
    ["a walk while typing", fix(60, 4), fix(0, 40), true, false],
    ["satellites after a mast", fix(300, 8), fix(0, 900), true, true],
    ["satellites in another town", fix(9000, 8), fix(0, 900), true, false],
  ]) {
    assert.equal(replaces(fresh, current, answered), taken, why);
  }
});

test("a new question is named after its label, but never as another property", async () => {
  const { nameFor } = await load("values/questions.ts");
  assert.deepEqual(
    ["Size ", "Kind", "time", ""].map((label) => nameFor(label, ["Kind", "Kind 2", ""])),
    ["Size", "Kind 3", "time 2", ""],
  );
  const long = "x".repeat(limits.name);
  assert.notEqual(nameFor(long, [long]).slice(0, limits.name), long);
});

const awkward = [
  '"',
  "\\",
  "/",
  "&",
  "#",
  "%",
  "%2",
  " ",
  "é",
  "-",
  ".",
  "e",
  "9007199254740993",
  "__proto__",
  "https://a/",
];
const scrambled = (pick) => Array.from({ length: pick([1, 2, 3, 5]) }, () => pick(awkward)).join("");

test("JSON keeps integers past 2^53, and all else as the browser does", async () => {
  const { parseExact, stringifyExact } = await load("values/exact.ts");
  assert.deepEqual(parseExact('[9007199254740991,-9007199254740993,1e30,0.12345678901234567890,"9007199254740993"]'), [
    2 ** 53 - 1,
    -9007199254740993n,
    1e30,
    0.12345678901234568,
    "9007199254740993",
  ]);
  const pick = picker();
  const value = (depth) =>
    pick([
      () => scrambled(pick),
      () => pick([null, true, 7, -1.5e-9, 1e300, 2n ** 53n + 1n, -(10n ** 40n)]),
      () => (depth > 0 ? [value(depth - 1), value(depth - 1)] : []),
      () => (depth > 0 ? Object.fromEntries([[scrambled(pick), value(depth - 1)]]) : {}),
    ])();
  for (let i = 0; i < 2000; i++) {
    const original = value(3);
    assert.deepEqual(parseExact(stringifyExact(original)), original);
  }
});

test("a report's link is read back whatever its names hold, and no text makes a link other than to the web", async () => {
  const { linkIn, readReportName, writeReportName } = await load("values/links.ts");
  const pick = picker();
  const here = "https://map.test/";
  for (let i = 0; i < 2000; i++) {
    const name = { at: [-7.25, 43.5], author: "0123456789ab", layer: scrambled(pick), id: scrambled(pick) };
    const link = `${here}#invitation&${writeReportName(name)}`;
    assert.deepEqual(readReportName(link), name);
    assert.doesNotThrow(() => readReportName(link.slice(0, -pick([1, 2, 3, 9])) + scrambled(pick)));
    assert.match(linkIn(`javascript:${scrambled(pick)}#x`, here)?.protocol ?? "https:", /^https:$/);
  }
  const token = "AQEC_abcdefghij-klmnopqrs";
  assert.equal(linkIn(` ${token}\n`, here).href, `${here}#${token}`);
  assert.equal(linkIn(`(see ${here}#${token}&view=3/1.5/2), thanks`, here).href, `${here}#${token}&view=3/1.5/2`);
});
