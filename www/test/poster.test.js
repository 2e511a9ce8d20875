// A poster on a wall: the organiser has gone, and citizens come one after another, each alone.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { newFolder, phone, startBrowser, startProcess, startRelay, until } from "./harness.js";
import { arrives, asked, create, photoWidths, picture, streetMap, tap } from "./street.js";
import { closePanel, column, fromMenu, panel, press, review, sees, statusSays } from "./visit.js";

const secret = "a secret of the relay and its keeper";
const state = newFolder();
const reports = [
  ["Deep hole by the school", "Pothole"],
  ["Lamp out at the crossing", "Lighting"],
  ["Glass on the cycle path", "Litter"],
  ["Loose slab at the stop", "Pavement"],
  ["Bench has no seat", "Other"],
];
const widthOf = (i) => 300 + 10 * i;

let relay, keeper, browser, laptop, link, visitor;

async function startKeeper(...args) {
  const binary = resolve(import.meta.dirname, "../../bin/quadring");
  keeper = await startProcess([
    binary,
    "keeper",
    "--relay",
    relay.url,
    "--keeper-secret",
    secret,
    "--state",
    state,
    ...args,
  ]);
  await keeper.printed(/ready/);
}

const onPhone = (url, options) => browser.open(url, { ...phone, webgl: false, ...options });
const onLaptop = (url) => browser.open(url, { context: laptop, webgl: false });
const keepOnline = (page) => page.getByLabel("Keep this map online");
const toastSays = (page, text) => page.locator(".toasts").getByText(text, { exact: true }).waitFor();

async function fillIn(citizen, i, [words, kind] = reports[i]) {
  await tap(citizen, "Add here");
  await citizen.getByLabel("Latitude").fill(String(43.738 + i / 1000));
  await citizen.getByLabel("Longitude").fill("7.425");
  await citizen.getByLabel("Take a photo").setInputFiles(await picture(citizen, widthOf(i)));
  await citizen.getByLabel("What is wrong?").fill(words);
  await citizen.getByLabel(kind).check();
}

/** Stores a file that does not compress, and gives the code of a refusal. */
const attachNoise = (page, bytes) =>
  page.evaluate((length) => {
    const noise = Uint8Array.from({ length }, () => Math.random() * 256);
    return window.quadring.attach(noise, [7.425, 43.738]).catch((error) => error.code);
  }, bytes);

async function seesReports(page, count) {
  await statusSays(page, `Only you here · ${count} in view, complete`);
  await page.getByRole("heading", { name: "Our streets" }).waitFor();
  if (count === 0) return;
  await press(page, "Table");
  await page.getByTitle(`Open ${reports[count - 1][0]}`).waitFor();
  const [words, kinds] = [await column(page, "What is wrong?"), await column(page, "Kind")];
  assert.deepEqual(words.map((text, i) => [text, kinds[i]]).sort(), reports.slice(0, count).sort());
  await closePanel(page);
}

async function hasCarriedNothingForOthers(citizen) {
  await fromMenu(citizen, "This device");
  const line = (verb) => `${verb} [1-9][\\d.]*\\sk?B, of which 0\\sB for others\\.`;
  await citizen.getByText(new RegExp(line("Received") + line("Sent"))).scrollIntoViewIfNeeded();
  await review(citizen, "poster-traffic");
  await closePanel(citizen);
}

/** A new phone scans the poster, reports, and is gone for good as soon as the page says "Saved". */
async function citizenComes(i) {
  const citizen = await onPhone(link);
  await seesReports(citizen, i);
  if (i === 1) await hasCarriedNothingForOthers(citizen);
  await fillIn(citizen, i);
  await tap(citizen, "Save");
  await toastSays(citizen, "Saved");
  await citizen.context().close();
}

before(async () => {
  relay = await startRelay({ args: ["--keeper-secret", secret] });
  await startKeeper();
  browser = await startBrowser();
});

after(async () => {
  await keeper.stop();
  await relay.stop();
  await browser.close();
});

test("an organiser makes a map that is kept online, and leaves", async () => {
  const organiser = await onLaptop(relay.lanUrl);
  laptop = organiser.context();
  await fromMenu(organiser, "Make a map");
  await organiser.getByLabel("Title").fill("Our streets");
  await organiser.getByLabel("Where is it?").fill("43.738, 7.425");
  assert.ok(await keepOnline(organiser).isChecked());
  await sees(organiser, "keeper can read the map while it is in use");
  await review(organiser, "poster-create");
  await press(organiser, "Make the map");
  await sees(panel(organiser), "This map is kept online");
  assert.equal(await organiser.getByText("This map lives in open tabs").count(), 0);
  link = await organiser.getByLabel("Link", { exact: true }).inputValue();
  await review(organiser, "poster-share");
  await organiser.close();
});

test("five citizens each see the earlier reports, though the keeper is killed in between", async () => {
  for (const i of [0, 1, 2]) await citizenComes(i);
  await keeper.stop("SIGKILL");
  await startKeeper();
  for (const i of [3, 4]) await citizenComes(i);
});

test("the organiser gets all five with their photos, and the keeper's files give none away", async () => {
  const organiser = await onLaptop(link);
  await seesReports(organiser, reports.length);
  for (const [i, [words]] of reports.entries()) {
    assert.deepEqual(await photoWidths(organiser, await arrives(organiser, words)), [widthOf(i)]);
  }
  await organiser.close();

  const files = readdirSync(state, { recursive: true, withFileTypes: true }).filter((file) => file.isFile());
  const disk = Buffer.concat(files.map((file) => readFileSync(join(file.path, file.name))));
  assert.ok(disk.length > 0);
  for (const text of ["Our streets", "problems", "JFIF", "WEBP", ...reports.map(([words]) => words)]) {
    assert.ok(!disk.includes(text), `the keeper's files have "${text}"`);
  }
});

test("while the keeper is away the page says so, and the keeper catches up", async () => {
  const citizen = await onPhone(link);
  await statusSays(citizen, "5 in view, complete");
  await fromMenu(citizen, "Network view");
  await sees(citizen, "This tab is a guest");
  await review(citizen, "poster-network");
  await closePanel(citizen);
  await fillIn(citizen, 5, ["Drain is blocked", "Other"]);
  await keeper.stop("SIGKILL");
  await tap(citizen, "Save");
  await toastSays(citizen, "Saved on this device, not online yet");
  await sees(panel(citizen), "Only on this device");
  await review(citizen, "poster-saved-here");
  await closePanel(citizen);
  await sees(citizen, /The keeper of this map is away.*Your work is only on this device/);
  await review(citizen, "poster-away");

  // An offer to undo stays while its report is open.
  await press(citizen, "Table");
  await citizen.getByTitle("Open Drain is blocked").click();
  await tap(citizen, "Edit");
  await tap(citizen, "Save");
  await toastSays(citizen, "Saved on this device, not online yet");

  await startKeeper("--map-quota", "1MB");
  await statusSays(citizen, "6 in view, complete");
  await toastSays(citizen, "Saved");
  await fromMenu(citizen, "My reports");
  await sees(panel(citizen), "Kept online");
  await until("nothing unsaved", () => citizen.evaluate(async () => (await window.quadring.status()).unsaved === 0));
  await citizen.context().close();
});

test("switching off brings the whole map to the owner's device, and the keeper has it no more", async () => {
  const organiser = await onLaptop(link);
  await fromMenu(organiser, "Map settings");
  await sees(panel(organiser), "This map is kept online");
  await review(organiser, "poster-settings");
  await asked(organiser, "dismiss", () => keepOnline(organiser).click());
  await until("the switch to go back", () => keepOnline(organiser).isChecked());
  assert.match(await asked(organiser, "accept", () => keepOnline(organiser).click()), /deletes its copy/);
  await organiser.locator('input[aria-disabled="false"]:not(:checked)').and(keepOnline(organiser)).waitFor();
  await organiser.close();

  const citizen = await onPhone(link);
  await sees(citizen, "Nobody who has this map is online.");
  const back = await onLaptop(link);
  await statusSays(citizen, "6 in view, complete");
  assert.deepEqual(await photoWidths(citizen, await arrives(citizen, "Drain is blocked")), [widthOf(5)]);
  await Promise.all([back.close(), citizen.context().close()]);
});

test("an older map is switched on from a phone, and its printed link goes on working", async () => {
  const owner = await onPhone(relay.url);
  const printed = relay.url + (await create(owner));
  await owner.evaluate(() => window.quadring.put({ type: "Point", coordinates: [7.425, 43.738] }));
  await press(owner, "Share");
  await sees(panel(owner), "This map lives in open tabs.");
  await review(owner, "poster-offer");
  await keepOnline(owner).click();
  await sees(panel(owner), "This map is kept online");
  await until("the phone to stop keeping", () => owner.evaluate(async () => !(await window.quadring.status()).keeping));
  await attachNoise(owner, 850_000);
  await closePanel(owner);
  await sees(owner, "Once it is full, new reports are refused.");
  await review(owner, "poster-nearly-full");
  await owner.context().close();

  visitor = await onPhone(printed);
  await statusSays(visitor, "1 in view, complete");
  await visitor.getByRole("heading", { name: streetMap.title }).waitFor();
});

test("a report that the full keeper refuses stays a draft", async () => {
  // Until less room is left than the smallest report takes.
  for (let bytes = 64_000; bytes > 100; ) {
    if ((await attachNoise(visitor, bytes)) === "full") bytes /= 4;
  }
  await fillIn(visitor, 0, ["A long story. ".repeat(100), "Litter"]);
  await tap(visitor, "Save");
  await toastSays(visitor, /The map is full.*keeper/);
  await review(visitor, "poster-full");
  await closePanel(visitor);
  await sees(visitor, "Your draft is not on the map yet.");
  await statusSays(visitor, "1 in view, complete");
});
