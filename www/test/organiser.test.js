// An organiser sets up a survey, hands out links, reads the results and keeps order.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, before, test } from "node:test";
import { startBrowser, startRelay, until } from "./harness.js";
import {
  button,
  closePanel,
  column,
  dragOnMap,
  fromMenu,
  mapDrawn,
  panel,
  press,
  review,
  sees,
  statusSays,
  stored,
} from "./visit.js";

const title = "Park <b>survey</b>";
const point = (id, lon, lat, properties) => ({
  type: "Feature",
  id,
  properties,
  geometry: { type: "Point", coordinates: [lon, lat] },
});
const trees = {
  type: "FeatureCollection",
  features: [
    point(1, 13.349, 52.514, { name: "Oak", height: 9, time: "2024-03-01T12:00:00Z" }),
    point(2, 13.348, 52.5145, { name: "Érable", height: 21, time: "2024-06-01T12:00:00Z" }),
    point(3, 13.352, 52.515, { name: "Birch", height: 100, time: "2025-01-01T12:00:00Z" }),
  ],
};
const file = (name, text) => ({ name, mimeType: "application/json", buffer: Buffer.from(text) });

let relay, browser, organiser, member, viewer;
const links = {};
const showsColumn = (page, name, texts) =>
  until(`${texts}`, async () => String(await column(page, name)) === String(texts));

/** Why a write that goes round the page is refused. */
const refusal = (page) =>
  page.evaluate(() => window.quadring.put({ type: "Point", coordinates: [0, 0] }).catch(({ code }) => code));

before(async () => {
  relay = await startRelay();
  browser = await startBrowser();
  organiser = await browser.open(relay.url);
});

after(async () => {
  await relay.stop();
  await browser.close();
});

test("a map is made from a template, with three links that phones can reach", async () => {
  await mapDrawn(organiser);
  await press(organiser, "Make a map");
  await organiser.getByLabel("Title").fill(title);
  await organiser.getByLabel("Nature survey").check();
  // This relay has no search service.
  await organiser.getByLabel("Where is it?").fill("Berlin");
  await press(organiser, "Find the place");
  await sees(organiser, "does not search by name");
  await organiser.getByLabel("Where is it?").fill("52.5145, 13.35");
  await press(organiser, "Find the place");
  await until("the map to go there", () => /&view=14\.\d+\/52\.514500\/13\.350000/.test(organiser.url()));
  await review(organiser, "organiser-create");
  await press(organiser, "Make the map");
  await organiser.getByRole("heading", { name: title }).waitFor();

  for (const role of ["View", "Moderate", "Contribute"]) {
    await organiser.getByRole("radio", { name: role }).check();
    links[role] = await organiser.getByLabel("Link", { exact: true }).inputValue();
    assert.ok(links[role].startsWith(`${relay.lanUrl}#`), links[role]);
    assert.match(links[role], /&view=14\.\d+\/52\.5145\/13\.35&title=Park\+%3Cb%3Esurvey/);
  }
  assert.equal(new Set(Object.values(links)).size, 3);
  await review(organiser, "organiser-share");
});

test("a new question reaches members' forms, and a viewer gets no form", async () => {
  member = await browser.open(links.Contribute, { webgl: false });
  viewer = await browser.open(links.View, { webgl: false });
  await fromMenu(organiser, "Map settings");
  await organiser.getByLabel("Description").fill("Spring count");
  await panel(organiser).getByText("Sightings").click();
  await press(organiser, "Add a question");
  const question = organiser.getByRole("group", { name: "Question 6" });
  await question.getByLabel("Label").fill("Habitat");
  await question.getByLabel("Answer").selectOption("Choice");
  await question.getByLabel("Choices, one a line").fill("Pond\nMeadow");
  await question.getByLabel("Required").check();
  await organiser.getByLabel("Colour by").selectOption("Habitat");
  await review(organiser, "organiser-settings");
  await press(organiser, "Save");

  await sees(member, "Spring count");
  await press(member, "Add here");
  await member.getByLabel("Latitude").fill("52.5145");
  await member.getByLabel("Longitude").fill("13.351");
  await member.getByLabel("Species").fill("Heron");
  await member.getByLabel("How many?").fill("2");
  await press(member, "Save");
  assert.equal(await member.locator("input:invalid").count(), 2, "the required choice stops the form");
  await member.getByLabel("Pond").check();
  await press(member, "Save");

  const [heron] = await stored(viewer, "the heron", (all) => all.length === 1);
  assert.deepEqual({ ...heron.properties, time: 0 }, { time: 0, Species: "Heron", "How many?": 2, Habitat: "Pond" });
  assert.deepEqual(heron.geometry.coordinates, [13.351, 52.5145]);
  await sees(organiser.getByRole("region", { name: "Legend" }), "Meadow");
  await sees(viewer, "View only");
  assert.equal(await button(viewer, "Add here").count(), 0);
  assert.equal(await refusal(viewer), "forbidden");
});

test("a moderator hides, restores, blocks and closes", async () => {
  const moderator = await browser.open(links.Moderate, { webgl: false });
  await statusSays(viewer, "1 in view");
  await press(moderator, "Table");
  await moderator.getByTitle("Open Heron").click();
  await press(moderator, "Hide");
  await statusSays(viewer, "0 in view");

  await fromMenu(moderator, "Moderation");
  await moderator.getByLabel("Show what is hidden").check();
  await button(moderator, "Restore").waitFor();
  await review(moderator, "organiser-moderation");
  await press(moderator, "Restore");
  await statusSays(viewer, "1 in view");

  await press(moderator, "Table");
  await moderator.getByTitle("Open Heron").click();
  await press(moderator, "Block the author");
  await sees(member, "Blocked by a moderator");
  await fromMenu(moderator, "Moderation");
  await press(moderator, "Unblock");
  await button(member, "Add here").waitFor();

  await moderator.getByLabel("Close the map").click();
  await sees(member, "Closed to changes");
  assert.equal(await refusal(member), "closed");
  await moderator.getByRole("checkbox", { name: "Close the map", checked: true, disabled: false }).click();
  await button(member, "Add here").waitFor();
});

test("the table sorts, and filters by text and date", async () => {
  await organiser.evaluate((trees) => window.quadring.put(trees, { layer: "trees" }), trees);
  await statusSays(viewer, "4 in view, complete");
  await press(viewer, "Table");
  await viewer.getByText("Filter by layer or date").click();
  await viewer.getByRole("combobox", { name: "Layer" }).selectOption("trees");
  await press(viewer, "height");
  await showsColumn(viewer, "height", [9, 21, 100]);
  await press(viewer, "height");
  await showsColumn(viewer, "height", [100, 21, 9]);
  await viewer.getByLabel("From").fill("2024-05-01");
  await showsColumn(viewer, "Name", ["Birch", "Érable"]);
  await viewer.getByLabel("Search").fill("erab");
  await showsColumn(viewer, "Name", ["Érable"]);
  assert.equal(await viewer.getByRole("checkbox").count(), 0, "a viewer is offered nothing to delete");
});

test("a rectangle selects features, which can then be deleted", async () => {
  await press(organiser, "Table");
  await press(organiser, "Draw a rectangle");
  await dragOnMap(organiser, [-300, -200], [0, 200]);
  await sees(panel(organiser), "2 items");
  await organiser.getByLabel("Select all").check();
  await review(organiser, "organiser-table");
  await press(organiser, "Delete 2");
  const left = await stored(member, "the deletion", (all) => all.length === 2);
  assert.deepEqual(left.map(({ properties }) => properties.name ?? properties.Species).sort(), ["Birch", "Heron"]);
  await closePanel(organiser);
});

test("the owner's key moves to another device as a file", async () => {
  await press(organiser, "Share");
  const [download] = await Promise.all([organiser.waitForEvent("download"), press(organiser, "Back up the key")]);
  const backup = await readFile(await download.path(), "utf8");

  const laptop = await browser.open(relay.lanUrl, { webgl: false });
  await fromMenu(laptop, "My maps");
  await laptop.getByLabel("Restore a key").setInputFiles(file("trees.json", JSON.stringify(trees)));
  await sees(laptop, "trees.json is not the backup");
  await laptop.getByLabel("Restore a key").setInputFiles(file(download.suggestedFilename(), backup));
  await laptop.getByRole("heading", { name: title }).waitFor();
  await fromMenu(laptop, "My maps");
  await laptop.getByRole("link", { name: `${title} You own it` }).waitFor();
  await review(laptop, "organiser-maps");

  await fromMenu(viewer, "This device");
  await viewer.getByLabel("Keep a copy of the whole map").click();
  await until("the viewer to keep the map", () =>
    viewer.evaluate(async () => (await window.quadring.status()).keeping),
  );

  await fromMenu(laptop, "Map settings");
  await laptop.getByLabel("Title").fill("Park survey");
  await press(laptop, "Save");
  await member.getByRole("heading", { name: "Park survey" }).waitFor();
});
