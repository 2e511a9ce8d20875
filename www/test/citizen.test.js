// A citizen scans a QR code and reports what they see, while a neighbour has the map open.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { phone, startBrowser, startRelay, until } from "./harness.js";
import { problems, tap } from "./street.js";
import {
  button,
  closePanel,
  dragOnMap,
  mapDrawn,
  onMap,
  panel,
  press,
  review,
  sees,
  statusSays,
  stored,
  tapMap,
} from "./visit.js";

const here = { longitude: 24.9452, latitude: 60.1699, accuracy: 12 };
const markup = '<img src=x onerror="alert(1)"> Deep hole';
const settings = {
  title: "Our streets",
  description: "Tell the council what needs fixing.",
  home: [24.94, 60.167, 24.95, 60.173],
  layers: [problems],
};

let relay, browser, neighbour, citizen, invitation;
const described = (text) => (feature) => feature.properties["What is wrong?"] === text;
const arrives = async (text) =>
  (await stored(neighbour, text, (all) => all.some(described(text)))).find(described(text));

before(async () => {
  relay = await startRelay();
  browser = await startBrowser();
  neighbour = await browser.open(relay.lanUrl, { webgl: false });
  invitation = new URL(await neighbour.evaluate((settings) => window.quadring.create(settings), settings)).hash;
  citizen = await browser.open(relay.url + invitation, { ...phone, geolocation: here, permissions: ["geolocation"] });
});

after(async () => {
  await relay.stop();
  await browser.close();
});

test("two taps and some typing save an observation where the phone is", async () => {
  await sees(citizen, "Our streets");
  await sees(citizen, "and your network address");
  await mapDrawn(citizen);
  await review(citizen, "citizen-arrives");

  await tap(citizen, "Add here");
  await sees(citizen, "to within 12 m");
  await citizen.getByLabel("What is wrong?").fill(markup);
  await review(citizen, "citizen-form");
  await tap(citizen, "Save");

  await sees(citizen, "Held by 2 devices");
  assert.equal(await panel(citizen).getByRole("heading").innerText(), markup);
  assert.deepEqual((await arrives(markup)).geometry.coordinates, [here.longitude, here.latitude]);
});

test("an edit replaces the observation, and undo brings the old one back", async () => {
  await tap(citizen, "Edit");
  await citizen.getByLabel("What is wrong?").fill("Shallow hole");
  await citizen.getByLabel("Pothole").check();
  await tap(citizen, "Save");
  await stored(neighbour, "the edit", (all) => all.length === 1 && all[0].properties.Kind === "Pothole");
  await citizen.getByRole("heading", { name: "Shallow hole" }).waitFor();
  await tap(citizen, "Undo");
  await stored(neighbour, "the old version", (all) => all.length === 1 && described(markup)(all[0]));
  await citizen.getByRole("heading", { name: markup }).waitFor();
});

test("a deletion spreads, and can be undone", async () => {
  await tap(citizen, "Delete");
  await stored(neighbour, "the deletion", (all) => all.length === 0);
  await tap(citizen, "Undo");
  await arrives(markup);
});

/** A 3000 x 2000 JPEG whose EXIF block says "turn me" and carries a private word. */
async function cameraPhoto() {
  const plain = Buffer.from(
    await neighbour.evaluate(async () => {
      const canvas = new OffscreenCanvas(3000, 2000);
      const context = canvas.getContext("2d");
      context.fillStyle = "#789";
      context.fillRect(0, 0, 3000, 2000);
      return [...new Uint8Array(await (await canvas.convertToBlob({ type: "image/jpeg" })).arrayBuffer())];
    }),
  );
  const turnRight = Buffer.from("4d4d002a00000008" + "0001" + "011200030000000100060000" + "00000000", "hex");
  const exif = Buffer.concat([Buffer.from("Exif\0\0"), turnRight, Buffer.from("PRIVATE")]);
  const buffer = Buffer.concat([
    plain.subarray(0, 2),
    Buffer.from([0xff, 0xe1, 0, exif.length + 2]),
    exif,
    plain.subarray(2),
  ]);
  return { name: "photo.jpg", mimeType: "image/jpeg", buffer };
}

test("a photo arrives shrunk, upright and without its metadata", async () => {
  await tap(citizen, "Add here");
  await sees(citizen, "to within 12 m");
  assert.equal(await citizen.getByText("and your network address").count(), 0, "privacy is mentioned only once");
  await tapMap(citizen, 70, 40);
  await citizen.getByLabel("What is wrong?").fill("Broken lamp");
  await citizen.getByLabel("Lighting").check();
  await citizen
    .getByLabel("Choose a photo")
    .setInputFiles({ name: "notes.jpg", mimeType: "image/jpeg", buffer: Buffer.from("no") });
  await sees(citizen, "notes.jpg is not a picture");
  await citizen.getByLabel("Take a photo").setInputFiles(await cameraPhoto());
  await button(citizen, "Remove the photo").waitFor();
  await tap(citizen, "Save");

  const { properties, geometry } = await arrives("Broken lamp");
  assert.ok(geometry.coordinates[0] > here.longitude, "the tap moved the pin east");
  const bytes = await neighbour.evaluate(
    async ({ photo }) => [...(await window.quadring.attachment(photo))],
    properties.photo,
  );
  assert.doesNotMatch(Buffer.from(bytes).toString("latin1"), /Exif|PRIVATE/);
  await sees(citizen, "Held by 2 devices");
  await review(citizen, "citizen-saved");

  await press(neighbour, "Table");
  await neighbour.getByTitle("Open Broken lamp").click();
  const size = (image) => image.evaluate((img) => `${img.naturalWidth}x${img.naturalHeight}`);
  await until("the thumbnail", async () => (await size(panel(neighbour).getByRole("img"))) === "214x320");
  await press(neighbour, "Open the photo");
  await until("the photo", async () => (await size(neighbour.getByRole("dialog").getByRole("img"))) === "1067x1600");
});

test("a photo that is taken out is deleted at once, and undo attaches it again", async () => {
  const { photo } = (await arrives("Broken lamp")).properties.photo;
  await tap(citizen, "Edit");
  await tap(citizen, "Remove the photo");
  await tap(citizen, "Save");
  await button(citizen, "Edit").waitFor();
  const fetched = () =>
    citizen.evaluate(
      (photo) =>
        window.quadring.attachment(photo).then(
          () => "found",
          ({ code }) => code,
        ),
      photo,
    );
  await until("the photo to go", async () => (await fetched()) === "not-found");
  await tap(citizen, "Undo");
  await sees(citizen, "Undone");
  assert.equal(await fetched(), "found");
  await tap(citizen, "Dismiss");
});

test("lines and areas are drawn by tapping, and reshaped by dragging", async () => {
  const corners = [
    [-100, -80],
    [20, -90],
    [-40, 10],
  ];
  for (const [tool, type] of [
    ["Line", "LineString"],
    ["Area", "Polygon"],
  ]) {
    await closePanel(citizen);
    await tap(citizen, tool);
    await button(citizen, "Finish").waitFor();
    for (const corner of corners) await tapMap(citizen, ...corner);
    await tap(citizen, "Finish");
    await sees(citizen, "Drag the dots");
    await citizen.getByLabel("What is wrong?").fill(tool);
    await review(citizen, `citizen-${tool.toLowerCase()}`);
    await tap(citizen, "Save");
    const { geometry } = await arrives(tool);
    assert.equal(geometry.type, type);
    assert.equal(new Set(geometry.coordinates.flat(2)).size, 2 * corners.length);
    await button(citizen, "Edit").waitFor();
  }

  const east = ({ geometry }) => Math.max(...geometry.coordinates[0].map(([lon]) => lon));
  const before = east(await arrives("Area"));
  await tap(citizen, "Edit");
  await sees(citizen, "Drag the dots");
  await dragOnMap(citizen, corners[1], [120, -90]);
  await tap(citizen, "Save");
  await stored(neighbour, "the wider area", (all) => all.filter(described("Area")).some((area) => east(area) > before));
  await citizen.context().close();
});

test("on a plain-http address there is no GPS, and the third tap places the pin", async () => {
  const visitor = await browser.open(relay.lanUrl + invitation, { ...phone, colorScheme: "dark" });
  await statusSays(visitor, "4 in view, complete");
  await tap(visitor, "Add here");
  await sees(visitor, "Your location is not available");
  // Two quick taps while placing are two placings: the last one counts, and the map does not zoom.
  const [x, y] = await onMap(visitor);
  for (const offset of [20, 0]) await visitor.touchscreen.tap(x + offset, y);
  await visitor.getByLabel("What is wrong?").fill("Litter");
  await review(visitor, "citizen-form-dark");
  await tap(visitor, "Save");
  const [lon, lat] = (await arrives("Litter")).geometry.coordinates;
  assert.ok(
    Math.abs(lon - 24.945) < 1e-4 && Math.abs(lat - 60.17) < 1e-4,
    `${lon}, ${lat} is the centre of the home view`,
  );

  await button(visitor, "Edit").waitFor();
  assert.equal(await button(visitor, "Hide").count(), 0);
  await closePanel(visitor);
  await statusSays(visitor, "5 in view, complete");
  await tapMap(visitor, 0, 0);
  await panel(visitor).getByRole("heading", { name: "Litter" }).waitFor();
  await closePanel(visitor);
  await review(visitor, "citizen-map-dark");
  await tap(visitor, "Table");
  await visitor.getByTitle("Open Litter").waitFor();
  await review(visitor, "citizen-table-dark");
});
