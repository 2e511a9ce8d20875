// What a phone draws: the relay's own street map, with and without a network, and what lies on it.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { after, before, test } from "node:test";
import { joined, startBrowser, startRelay, storesPage, until } from "./harness.js";
import { writeStreetMap } from "./pmtiles.js";
import {
  arrives,
  corner,
  create,
  draftKept,
  photoWidths,
  picture,
  problems,
  streetMap,
  tap,
  walker,
} from "./street.js";
import {
  button,
  closePanel,
  dragOnMap,
  draws,
  fromMenu,
  mapDrawn,
  panel,
  review,
  sees,
  statusSays,
  tapMap,
} from "./visit.js";

const monaco = resolve(import.meta.dirname, "../../../shared/data/field/basemap/monaco.pmtiles");
const args = ["--tiles", writeStreetMap(corner, "Жж Road", 5_000_000)];
const colours = { lake: [0xcf, 0xe2, 0xe8], darkLake: [0x0e, 0x16, 0x1b], second: [0x2f, 0x7e, 0xd8] };
const kinds = ["Pothole", "Straßenbeleuchtungsausfall", "Überquellender Abfallbehälter", "Gehwegplatten", "Other"];

let relay, browser, organiser, citizen, invitation;
const fetched = [];

/** MapLibre draws each letter of a label on a canvas of its own first. */
function noteLetters() {
  window.letters = "";
  for (const { prototype } of [CanvasRenderingContext2D, OffscreenCanvasRenderingContext2D]) {
    const { fillText } = prototype;
    prototype.fillText = function (text, ...place) {
      window.letters += text;
      fillText.call(this, text, ...place);
    };
  }
}

async function openPhone(url) {
  const prepare = (page) => {
    page.context().on("request", (request) => fetched.push(request.url()));
    return page.addInitScript(noteLetters);
  };
  const page = await browser.open(url, { ...walker, ...storesPage, prepare });
  await tap(page, "Got it");
  return page;
}

const shows = (page, name, pixels) => draws(page, `the ${name}`, colours[name], pixels);

before(async () => {
  relay = await startRelay({ args });
  browser = await startBrowser();
  organiser = await browser.open(relay.url, { webgl: false });
  const fields = problems.fields.map((field) => (field.choices ? { ...field, choices: kinds } : field));
  invitation = await create(organiser, { ...streetMap, layers: [{ ...problems, fields }] });
  citizen = await openPhone(relay.url + invitation);
});

after(async () => {
  await relay.stop();
  await browser.close();
});

test("the street map is drawn with labels, in light and dark, and all from the relay", async () => {
  await citizen.waitForFunction(() => window.letters.includes("Ж"));
  await shows(citizen, "lake", 20_000);
  await citizen.getByRole("link", { name: "© OpenStreetMap contributors" }).waitFor();
  await citizen.emulateMedia({ colorScheme: "dark" });
  await shows(citizen, "darkLake", 20_000);
  assert.deepEqual(
    fetched.filter((url) => !url.startsWith(relay.url)),
    [],
  );
});

test("what arrives while WebGL is taken away is drawn when it is back, and a sketch goes on", async () => {
  await tap(citizen, "Line");
  await button(citizen, "Finish").waitFor();
  for (const x of [-90, 0]) await tapMap(citizen, x, 60);
  await draftKept(citizen);
  await citizen.evaluate(async () => {
    const canvas = document.querySelector(".map canvas");
    window.webgl = canvas.getContext("webgl2").getExtension("WEBGL_lose_context");
    window.webgl.loseContext();
    await new Promise((resolve) => canvas.addEventListener("webglcontextlost", resolve));
  });
  const geometry = { type: "Point", coordinates: [corner.longitude, corner.latitude] };
  const lamp = { type: "Feature", geometry, properties: { Kind: kinds[1] } };
  await organiser.evaluate((lamp) => window.quadring.put(lamp, { layer: "problems" }), lamp);
  await citizen.locator("header", { hasText: "1 in view" }).waitFor({ state: "attached" });
  await citizen.emulateMedia({ colorScheme: "light" });
  await citizen.evaluate(() => window.webgl.restoreContext());
  await shows(citizen, "second", 50);
  await sees(citizen, "Drag the dots");
  await citizen.getByLabel("What is wrong?").fill("Cracked kerb");
  await tap(citizen, "Draw again");
  await button(citizen, "Finish").waitFor();
  for (const x of [-90, -30, 30]) await tapMap(citizen, x, 60);
  await tap(citizen, "Save");
  assert.equal((await arrives(organiser, "Cracked kerb")).geometry.coordinates.length, 3);
  await sees(citizen, "Held by 2 devices");
  // Once the panel is closed, the message goes by the clock.
  await tap(citizen, "Dismiss");
  await closePanel(citizen);
  await shows(citizen, "lake", 20_000);
});

test("Back closes a panel and leaves the map where it has been moved to", async () => {
  const before = citizen.url();
  await tap(citizen, "Layers");
  await dragOnMap(citizen, [0, 20], [40, 20]);
  const moved = await until("the view to move", () => citizen.url() !== before && citizen.url());
  await citizen.goBack();
  await panel(citizen).waitFor({ state: "detached" });
  await until("the address to keep the view", () => citizen.url() === moved);
});

test("the legend covers no control, breaks no word, and stays folded away", async () => {
  const legend = citizen.getByRole("region", { name: "Legend" });
  const faults = () =>
    legend.evaluate((legend) => {
      const box = legend.getBoundingClientRect();
      const covered = [...document.querySelectorAll("button, a, .maplibregl-ctrl-scale")].filter((control) => {
        const { left, right, top, bottom } = control.getBoundingClientRect();
        return left < box.right && right > box.left && top < box.bottom && bottom > box.top;
      });
      const broken = [...legend.querySelectorAll(".key > span:last-child")].flatMap(({ firstChild: text }) =>
        [...text.data.matchAll(/\S+/g)].filter(({ 0: word, index }) => {
          const range = new Range();
          range.setStart(text, index);
          range.setEnd(text, index + word.length);
          return range.getClientRects().length > 1;
        }),
      );
      return [...covered.map((control) => control.outerHTML), ...broken.flat()];
    });
  await sees(legend, kinds[2]);
  for (const [width, height] of [
    [1440, 900],
    [740, 360],
    [360, 740],
  ]) {
    await citizen.setViewportSize({ width, height });
    assert.deepEqual(await faults(), [], `at ${width} by ${height}`);
  }
  await review(citizen, "streets-legend");
  await legend.getByText("Legend").tap();
  await legend.getByText(kinds[2]).waitFor({ state: "hidden" });
});

test("a report with a photo is made offline over the kept street map, and reaches the organiser later", async () => {
  await fromMenu(citizen, "Keep offline");
  await sees(panel(citizen), "The street map takes 5 MB");
  await sees(panel(citizen), "This page opens without a network");
  await review(citizen, "streets-offer");
  const ranges = [];
  await citizen.context().route("**/*.pmtiles", (route) => {
    const { range } = route.request().headers();
    if (!/^bytes=(0|2097152|4194304)-/.test(range) || range === "bytes=0-16383") return route.continue();
    return ranges.push(range) === 2 ? route.abort() : route.continue();
  });
  await tap(citizen, "Download 5\u00a0MB");
  await sees(citizen, "The download broke off");
  await tap(citizen, "Download 5\u00a0MB");
  await sees(panel(citizen), "The street map is on this device");
  assert.equal(ranges.filter((range) => range.startsWith("bytes=0-")).length, 1, "it went on where it stopped");
  await review(citizen, "streets-kept");
  await citizen.context().unrouteAll();

  await organiser.goto("about:blank");
  await relay.stop();
  await (await citizen.context().newCDPSession(citizen)).send("Network.clearBrowserCache");
  await citizen.goto(`${relay.url}?resume`);
  await statusSays(citizen, "Offline");
  await citizen.waitForFunction(() => window.letters.includes("Ж"));
  await shows(citizen, "lake", 20_000);
  assert.equal(await citizen.locator(".legend details").getAttribute("open"), null);
  await tap(citizen, "Add here");
  await sees(citizen, "to within 12 m");
  await citizen.getByLabel("What is wrong?").fill("Fallen tree");
  await citizen.getByLabel("Take a photo").setInputFiles(await picture(citizen, 250));
  await tap(citizen, "Save");
  await sees(panel(citizen), "Only on this device");
  await review(citizen, "streets-offline");
  await fromMenu(citizen, "My reports");
  const row = (name) => panel(citizen).getByRole("listitem").filter({ hasText: name });
  await sees(row("Fallen tree"), "Only on this device");
  await sees(row("Cracked kerb"), "Passed on earlier");

  relay = await startRelay({ args, port: relay.port, state: relay.state });
  await organiser.goto(relay.url + invitation);
  await joined(organiser);
  const tree = await arrives(organiser, "Fallen tree");
  assert.deepEqual(await until("the photo", () => photoWidths(organiser, tree).catch(() => false)), [250]);
  await sees(row("Fallen tree"), "Held by 2 devices");
  await citizen.context().close();
});

test("where the relay has no street map, the code for one is neither loaded nor stored", async (t) => {
  const plain = await startRelay();
  t.after(() => plain.stop());
  assert.ok(fetched.some((url) => url.includes("street-map-")));
  const page = await browser.open(plain.url, { ...walker, ...storesPage });
  await mapDrawn(page);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  const files = await page.evaluate(async () => {
    const kept = await (await caches.open((await caches.keys())[0])).keys();
    return [...kept.map(({ url }) => url), ...performance.getEntriesByType("resource").map(({ name }) => name)];
  });
  assert.deepEqual(
    files.filter((url) => url.includes("street-map-")),
    [],
  );
  await page.context().close();
});

test("on plain http and past a certificate warning, the page says that it will not open offline", async (t) => {
  const selfSigned = await startRelay({ args: [...args, "--tls-self-signed"] });
  t.after(() => selfSigned.stop());
  const page = await browser.open(relay.lanUrl, { ...walker, ...storesPage, webgl: false });
  async function saysSo() {
    await fromMenu(page, "Keep offline");
    await sees(panel(page), "the browser will not open the page without a network");
  }
  await saysSo();

  await assert.rejects(page.goto(selfSigned.lanUrl), /ERR_CERT_AUTHORITY_INVALID/);
  for (const control of ["#details-button", "#proceed-link"]) await page.locator(control).click();
  await saysSo();
  await closePanel(page);
  await tap(page, "Add here");
  await sees(page, "to within 12 m");
  await page.context().close();
});

test("a real extract is drawn", { skip: !existsSync(monaco) && `needs ${monaco}` }, async (t) => {
  const real = await startRelay({ args: ["--tiles", monaco] });
  t.after(() => real.stop());
  const page = await browser.open(`${real.url}#&view=15.5/43.735/7.424`, {
    ...walker,
    prepare: (page) => page.addInitScript(noteLetters),
  });
  await tap(page, "Close");
  await shows(page, "lake", 2000);
  await page.waitForFunction(() => window.letters.includes("é"));
  await review(page, "streets-monaco");
  await page.emulateMedia({ colorScheme: "dark" });
  await shows(page, "darkLake", 2000);
  await review(page, "streets-monaco-dark");
});
