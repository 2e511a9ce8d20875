// Typed coordinates, a search service's answers, and what a link carries of a view and a title.

import assert from "node:assert/strict";
import { test } from "node:test";
import { load } from "./modules.js";

test("coordinates are read as people write them, and names are left for the search", async () => {
  const { readCoordinates } = await load("values/coordinates.ts");
  for (const text of [
    ...["52.5, -13.25", "52.5,-13.25", " (52.5  −13.25) ", "52,5; -13,25", "52,5, -13,25", "52.5，-13.25"],
    ...["52°30′N 13°15′0″W", `52º 30' 0'' n, 13°15'w`, "13.25W 52.5N", "N 52° 30.0' W 13.25", "52.5/-13.25"],
  ]) {
    assert.deepEqual(readCoordinates(text), [-13.25, 52.5], text);
  }
  assert.deepEqual(readCoordinates("-0°30', 0"), [0, -0.5]);
  assert.deepEqual(readCoordinates("52,13"), [13, 52]);
  for (const text of ["91, 0", "0, 180.1", "52°70′N 13°E", "52N 13S", "52E 13W"]) {
    assert.equal(readCoordinates(text), "off-globe", text);
  }
  for (const text of ["", "47,1234", "52,5,13", "114 55", "100-0001", "10 Downing Street", "N1 9GU", "1e1, 2"]) {
    assert.equal(readCoordinates(text), undefined, text);
  }
});

test("whatever a service answers gives a few places of a useful size, or an error", async () => {
  const { readPlaces, searchLimits } = await load("organise/nominatim.ts");
  const read = (...items) => readPlaces(JSON.stringify(items));
  const at = { display_name: "Here", lat: "0", lon: 10 };
  const street = [9.997, -0.003, 10.003, 0.003];
  for (const [boundingbox, box] of [
    [
      ["-1", "2", "9", "11"],
      [9, -1, 11, 2],
    ],
    [["0", "0.0001", "10", "10.0001"], street],
    [
      ["-50", "51", "-178", "172"],
      [4, -6, 16, 6],
    ],
    [["2", "-1", "9", "11"], street],
    [[null, "", {}, 1e9], street],
    [undefined, street],
  ]) {
    assert.deepEqual(read({ ...at, boundingbox }), [{ name: "Here", box }]);
  }
  const many = read(null, ...Array(50).fill({ ...at, display_name: "x".repeat(999) }));
  assert.deepEqual([many.length, many[0].name.length], [searchLimits.results, searchLimits.name]);
  for (const item of [7, { ...at, lat: "" }, { ...at, lat: 91 }, { ...at, lon: null }, { ...at, display_name: {} }]) {
    assert.throws(() => read(item), { reason: "unreadable" });
  }
  assert.throws(() => readPlaces('{"error":"no"}'), { reason: "unreadable" });
});

test("a link's view is exact to a pixel, also across the antimeridian", async () => {
  const { readView, viewOf, writeView } = await load("values/view.ts");
  assert.equal(writeView(viewOf([170, -5, -160, 5])), "view=3.08/0/-175");
  assert.equal(writeView(viewOf([-180, -90, 180, 90])), "view=0/0/0");
  assert.equal(writeView(viewOf([7, 43, 7, 43])), "view=18/43/7");
  for (let zoom = 0; zoom <= 19; zoom++) {
    const [lon] = readView(`#&${writeView({ centre: [-13.123456789, 1e-7], zoom })}`).centre;
    assert.ok((Math.abs(lon + 13.123456789) / 360) * 512 * 2 ** zoom < 1, `zoom ${zoom}`);
  }
  for (const link of ["#token", "#&view=25/0/0", "#&view=1/91/0", "#&view=1..2/0/0"]) {
    assert.equal(readView(link), undefined);
  }
});

test("a link's title is bounded both ways, and is no way to add to the link", async () => {
  const { linkIn, readTitle, writeTitle } = await load("values/links.ts");
  const start = `https://map.test/#${"t".repeat(20)}&`;
  for (const title of ["Straße 1 + 2", "&view=1/2/3#x", "100 %", "Mend it.", "(Now!)", "我们的街道"]) {
    const link = start + writeTitle(title);
    assert.equal(readTitle(link), title);
    assert.equal(link.split(/[&#]/).length, 3);
    assert.equal(linkIn(`See ${link}.`, start).href, link);
  }
  for (const letter of ["é", "街", "🌳", "\ud83c"]) {
    const part = writeTitle(letter.repeat(40));
    assert.ok(part.length <= "title=".length + 90);
    assert.match(readTitle(start + part), new RegExp(`^${letter.toWellFormed()}{6,}…$`, "u"));
  }
  assert.equal(readTitle(`${start}title=${"x".repeat(9999)}`).length, 80);
  assert.equal(readTitle(`${start}title=a%0A%00b%E8%A1`), "a b\ufffd");
  assert.equal(readTitle(`${start}view=1/2/3`), "");
});
