// Nothing that a citizen has typed is lost, whatever the phone, the organiser or the network does meanwhile.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { startBrowser, startRelay, storesPage, until } from "./harness.js";
import {
  arrives,
  asked,
  corner,
  create,
  draftKept,
  kill,
  photoWidths,
  picture,
  problems,
  streetMap,
  tap,
  walker,
} from "./street.js";
import { button, closePanel, column, fromMenu, panel, press, review, sees, stored } from "./visit.js";

let relay, browser, organiser, citizen, link;
const open = (url, options) => browser.open(url, { ...walker, webgl: false, ...options });
const words = (page) => page.getByLabel("What is wrong?");
const latitude = async (page) => Number(await page.getByLabel("Latitude").inputValue());
const north = (metres) => Number((corner.latitude + metres / 111_320).toFixed(7));

before(async () => {
  relay = await startRelay();
  browser = await startBrowser();
  organiser = await browser.open(relay.url, { webgl: false });
  link = relay.url + (await create(organiser));
  citizen = await open(link, storesPage);
  await sees(citizen, "Our streets");
});

after(async () => {
  await relay.stop();
  await browser.close();
});

/** Moves the phone, and waits until the page has been told. */
async function walkTo(page, metres, accuracy) {
  await page.evaluate(() => {
    window.watch = navigator.geolocation.watchPosition(({ coords }) =>
      Object.assign(window, { told: coords.latitude }),
    );
  });
  await page.context().setGeolocation({ ...corner, latitude: north(metres), accuracy });
  await page.waitForFunction((latitude) => window.told === latitude, north(metres));
  await page.evaluate(() => navigator.geolocation.clearWatch(window.watch));
}

test("the pin walks along until the first answer, then stays, and its accuracy is saved", async () => {
  await tap(citizen, "Add here");
  await sees(citizen, "to within 12 m");
  await walkTo(citizen, 30, 15);
  await sees(citizen, "to within 15 m");
  assert.equal(await latitude(citizen), north(30));
  await words(citizen).fill("Loose slab");
  await walkTo(citizen, 90, 4);
  await citizen.evaluate(() => {
    const { put } = window.quadring;
    const released = new Promise((release) => Object.assign(window, { release }));
    window.quadring.put = (...args) => released.then(() => put(...args));
  });
  await tap(citizen, "Save");
  await until("a form that is being saved to take no more words", () => words(citizen).isDisabled());
  assert.ok(await button(citizen, "Discard").isDisabled());
  await citizen.evaluate(() => window.release());
  const { geometry, properties } = await arrives(organiser, "Loose slab");
  assert.deepEqual([geometry.coordinates[1], properties.accuracy_m], [north(30), 15]);

  await tap(citizen, "Edit");
  await tap(citizen, "Move to where I am");
  await sees(citizen, "to within 4 m");
  await citizen.getByLabel("Latitude").fill(String(north(31)));
  await tap(citizen, "Save");
  const [moved] = await stored(
    organiser,
    "the move",
    (all) => all.length === 1 && all[0].geometry.coordinates[1] === north(31),
  );
  assert.equal(moved.properties.accuracy_m, undefined, "a place chosen by hand has no accuracy");
  await button(citizen, "Edit").waitFor();
  await closePanel(citizen);
});

test("a tab that is killed in mid-form comes back with its words, photos and position", async () => {
  await tap(citizen, "Add here");
  await sees(citizen, "to within 4 m");
  await words(citizen).fill("Broken lamp");
  await citizen.getByLabel("Lighting").check();
  assert.equal(await citizen.getByLabel("Take a photo").getAttribute("capture"), "environment");
  assert.equal(await citizen.getByLabel("Choose a photo").getAttribute("capture"), null);
  await citizen.getByLabel("Take a photo").setInputFiles(await picture(citizen, 210));
  await citizen.getByAltText("Photo 1").waitFor();
  await citizen.getByLabel("Choose a photo").setInputFiles([await picture(citizen, 220), await picture(citizen, 230)]);
  await citizen.getByAltText("Photo 3").waitFor();
  await draftKept(citizen);
  const context = citizen.context();
  await kill(citizen);

  await context.setGeolocation({ ...corner, latitude: north(500), accuracy: 3 });
  citizen = await open(link, { context });
  assert.equal(await words(citizen).inputValue(), "Broken lamp");
  await button(citizen, "Remove the photo").nth(1).tap();
  await review(citizen, "draft-restored");
  await tap(citizen, "Save");
  const lamp = await arrives(organiser, "Broken lamp");
  assert.deepEqual([lamp.properties.Kind, lamp.geometry.coordinates[1]], ["Lighting", north(90)]);
  assert.deepEqual(await photoWidths(organiser, lamp), [210, 230]);
  await sees(panel(citizen), "Photo #2");
  const kept = () => context.storageState({ indexedDB: true });
  await until("the draft and its photos to leave the disk", async () => {
    const page = (await kept()).origins[0].indexedDB.find(({ name }) => name === "quadring/page");
    return page.stores[0].records.every(({ key }) => key.startsWith("settings/"));
  });
});

test("Back closes a panel and keeps the draft, and discarding asks first", async () => {
  await citizen.goBack();
  await panel(citizen).waitFor({ state: "detached" });
  await tap(citizen, "Add here");
  await words(citizen).fill("Second thoughts");
  await citizen.goBack();
  await sees(citizen, "Your draft is not on the map yet");
  assert.equal(citizen.url(), link);
  await review(citizen, "draft-set-aside");
  await tap(citizen, "Continue");
  assert.match(await asked(citizen, "dismiss", () => tap(citizen, "Discard")), /Discard this draft/);
  assert.equal(await words(citizen).inputValue(), "Second thoughts");
  await asked(citizen, "accept", () => tap(citizen, "Discard"));
  await panel(citizen).waitFor({ state: "detached" });
  assert.equal(await button(citizen, "Continue").count(), 0);

  await citizen.evaluate(() => history.back());
  await citizen.waitForURL("about:blank");
  await citizen.goto(link);
  await sees(citizen, "Our streets");
});

test("a poster that is scanned again brings the draft to the new tab, and the old one lets it go", async () => {
  await tap(citizen, "Add here");
  await sees(citizen, "to within 3 m");
  await words(citizen).fill("Scanned twice");
  await draftKept(citizen);
  const second = await open(link, { context: citizen.context() });
  assert.equal(await words(second).inputValue(), "Scanned twice");
  await tap(second, "Save");
  await panel(citizen).waitFor({ state: "detached" });
  await tap(second, "Delete");
  await stored(organiser, "the deletion", (all) => all.length === 2);
  assert.equal(await button(citizen, "Continue").count(), 0);
  await second.close();
});

async function editProblems() {
  await fromMenu(organiser, "Map settings");
  await panel(organiser).getByText("Problems").click();
}

test("a reworded question keeps its answers, in the open form and in one column", async () => {
  await tap(citizen, "Add here");
  await sees(citizen, "to within 3 m");
  await words(citizen).fill("Typed before");
  await editProblems();
  await organiser.getByRole("group", { name: "Question 1" }).getByLabel("Label").fill("Describe it");
  await organiser.getByLabel("Title").fill("Our roads");
  assert.match(
    await asked(organiser, "dismiss", () => organiser.evaluate(() => history.back())),
    /Discard your changes/,
  );
  await press(organiser, "Save");
  await until("the new settings", async () => (await citizen.title()) === "Our roads");
  assert.equal(await words(citizen).inputValue(), "Typed before");
  await tap(citizen, "Save");
  await sees(panel(citizen), "Describe it");
  await closePanel(citizen);

  await tap(citizen, "Add here");
  await citizen.getByLabel("Describe it").fill("Typed after");
  await sees(citizen, "to within 3 m");
  await tap(citizen, "Save");
  await arrives(organiser, "Typed after");
  await button(citizen, "Edit").waitFor();
  await closePanel(citizen);
  await press(organiser, "Table");
  const all = ["Broken lamp", "Loose slab", "Typed after", "Typed before"];
  await until("one column", async () => String((await column(organiser, "Describe it")).sort()) === String(all));
});

test("the organiser is asked before removing what is in use, and an open form is finished as it was", async () => {
  await tap(citizen, "Add here");
  await citizen.getByLabel("Describe it").fill("Outlived its layer");
  await citizen.getByLabel("Litter").check();

  await editProblems();
  await organiser.getByLabel("Choices, one a line").fill("Pothole");
  await organiser.getByRole("group", { name: "Question 3" }).getByLabel("Remove the question").click();
  assert.match(
    await asked(organiser, "dismiss", () => press(organiser, "Save")),
    /^“Problems › Kind › Lighting” is used by 1 report.\n“Problems › Photo” is used by 1 report.\n\n/,
  );
  await press(organiser, "Remove the layer");
  await organiser.getByLabel("Title").fill("No layers");
  assert.match(await asked(organiser, "accept", () => press(organiser, "Save")), /“Problems” is used by 4 reports/);
  await until("the new settings", async () => (await citizen.title()) === "No layers");
  await tap(citizen, "Save");
  const { quadring, properties } = await arrives(organiser, "Outlived its layer");
  assert.deepEqual([quadring.layer, properties.Kind], ["problems", "Litter"]);
  await panel(citizen).getByRole("heading", { name: "Outlived its layer" }).waitFor();
});

test("an edit, its undo and a deletion keep integers past 2^53 exactly", async () => {
  const meter = (id, name) =>
    `{"type":"Feature","id":${id},"geometry":{"type":"Point","coordinates":[1,2]},` +
    `"properties":{"name":"${name}","serial":9007199254740993,"parts":[{"of":-18446744073709551615}]}}`;
  const both = `{"type":"FeatureCollection","features":[${meter("9007199254740992", "Gas")},${meter("9007199254740993", "Water")}]}`;
  await organiser.evaluate((text) => window.quadring.put(text, { layer: "meters" }), both);
  const holds = (...wanted) =>
    until(`the meters to be ${wanted}`, async () => {
      const text = await citizen.evaluate(async () =>
        new TextDecoder().decode(await window.quadring.geojson({ layer: "meters" })),
      );
      const found = text.matchAll(
        /"id":(\d+).*?"name":"(\w+)","serial":(\d+),"parts":\[{"of":-18446744073709551615}\]/g,
      );
      return String([...found].map((parts) => parts.slice(1).join(" ")).sort()) === String(wanted);
    });
  const gas = "9007199254740992 Gas 9007199254740993";
  await press(organiser, "Table");
  await organiser.getByTitle("Open Water").click();
  await sees(panel(organiser), "9007199254740993");
  await press(organiser, "Edit");
  await organiser.getByLabel("Name").fill("Heat");
  await organiser.getByLabel("serial").fill("9007199254740995");
  await press(organiser, "Save");
  await holds(gas, "9007199254740993 Heat 9007199254740995");
  await press(organiser, "Undo");
  await holds(gas, "9007199254740993 Water 9007199254740993");
  await press(organiser, "Table");
  await organiser.getByTitle("Open Water").click();
  await press(organiser, "Delete");
  await holds(gas);
});

// The first of these mostly waits.
describe("on two phones at once", { concurrency: 2 }, () => {
  test("a store that hangs is opened again, for the draft and for the report", async () => {
    await citizen.evaluate(() => {
      const { open } = IDBFactory.prototype;
      window.hung = new Set();
      IDBFactory.prototype.open = function (name, version) {
        if (!/page|journal/.test(name) || window.hung.has(name)) return open.call(this, name, version);
        window.hung.add(name);
        return {};
      };
    });
    await closePanel(citizen);
    await tap(citizen, "Add here");
    await citizen.getByLabel("Name").fill("Patient");
    await draftKept(citizen);
    await tap(citizen, "Save");
    await button(citizen, "Edit").waitFor();
    assert.equal(await citizen.evaluate(() => window.hung.size), 2);
    assert.equal((await citizen.evaluate(() => window.quadring.status())).storageError, undefined);
    await citizen.context().close();
  });

  test("alone at a poster, a note waits on the device and is poured into the map's form when that comes", async () => {
    const lamps = { ...problems, id: "lamps", name: "Lamps", fields: [{ name: "Number", type: "number" }] };
    const pictured = { ...problems, fields: problems.fields.with(2, { name: "Picture", type: "photo" }) };
    const poster = relay.url + (await create(organiser, { ...streetMap, layers: [pictured, lamps] }));
    await organiser.goto("about:blank");

    const visitor = await open(poster, { ...storesPage, colorScheme: "dark" });
    await tap(visitor, "Add here");
    await sees(visitor, "This is kept on this device until the map’s form arrives");
    await sees(visitor, "to within 12 m");
    assert.equal(await button(visitor, "Save").count(), 0);
    await visitor.getByLabel("Note").fill("Open drain");
    await visitor.getByLabel("Take a photo").setInputFiles(await picture(visitor, 240));
    await visitor.getByAltText("Photo 1").waitFor();
    await review(visitor, "draft-note-dark");
    await tap(visitor, "Keep as a draft");
    await sees(visitor, "Your draft is kept on this device until");
    await fromMenu(visitor, "My reports");
    await sees(panel(visitor), "waiting for the map’s form");
    await visitor.getByRole("button", { name: /^Open drain/ }).tap();
    await draftKept(visitor);
    await visitor.reload();
    // A second photo is still being shrunk when the form comes, and when another is chosen.
    await visitor.evaluate(() => {
      const decode = window.createImageBitmap;
      const released = new Promise((release) => Object.assign(window, { release }));
      window.createImageBitmap = (...args) => released.then(() => decode(...args));
    });
    await visitor.getByLabel("Take a photo").setInputFiles(await picture(visitor, 250));
    await visitor.getByLabel("Note").press("End");

    await organiser.goto(poster);
    await words(visitor).waitFor();
    await visitor.keyboard.type(" by the school");
    await visitor.getByLabel("Layer").selectOption("Lamps");
    assert.equal(
      await visitor.getByLabel("Note").inputValue(),
      "Open drain",
      "a form with no place for words gains one",
    );
    await visitor.evaluate(() => window.release());
    await visitor.getByAltText("Photo 2").waitFor();
    await visitor.getByLabel("Layer").selectOption("Problems");
    await tap(visitor, "Save");
    const drain = await arrives(organiser, "Open drain by the school");
    assert.deepEqual(
      [drain.quadring.layer, drain.geometry.coordinates],
      ["problems", [corner.longitude, corner.latitude]],
    );
    assert.deepEqual(await photoWidths(organiser, drain), [240, 250]);
    await stored(organiser, "nothing in a stray layer", (all) => all.length === 1);
  });
});

test("a map without a title offers its form all the same", async () => {
  await create(organiser, { title: "" });
  await press(organiser, "Add here");
  await button(organiser, "Save").waitFor();
});
