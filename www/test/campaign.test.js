// A campaign from the poster to "fixed". The organiser and the citizen are never online together.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { inflateRawSync } from "node:zlib";
import { newFolder, phone, startBrowser, startProcess, startRelay, until } from "./harness.js";
import { arrives, asked, draftKept, photoWidths, picture, tap } from "./street.js";
import { button, closePanel, column, fromMenu, panel, press, review, sees, statusSays } from "./visit.js";

const secret = "a secret of the relay and its keeper";
const words = "Deep hole by the school";
const fixed = "<b>Fixed</b>";
const answer = "<img src=x onerror=alert(1)> Filled on Monday";

let relay, keeper, browser, laptop, mobile, link, oldLink, photo;

const asOrganiser = (url = link) => browser.open(url, { context: laptop, webgl: false });
const asCitizen = (url = link) => browser.open(url, { context: mobile, ...phone, webgl: false });
const tokenOf = (url) => new URL(url).hash.split("&")[0];
const shownLink = (page) => page.getByLabel("Link", { exact: true }).inputValue();
const choose = (page, name, label) => page.getByRole("combobox", { name, exact: true }).selectOption({ label });
const toastSays = (page, text) => page.locator(".toasts").getByText(text, { exact: true }).waitFor();
const replies = (page) => page.getByRole("region", { name: "Replies" }).getByRole("listitem");
const row = (page, text) => panel(page).getByRole("listitem").filter({ hasText: text });

async function leave(page) {
  await until("the keeper to have it all", () => page.evaluate(async () => !(await window.quadring.status()).unsaved));
  await page.close();
}

async function openReport(page, name) {
  await press(page, "Table");
  await page.getByTitle(`Open ${name}`).click();
}

async function fillIn(citizen, text, latitude) {
  await tap(citizen, "Add here");
  await citizen.getByLabel("Latitude").fill(latitude);
  await citizen.getByLabel("Longitude").fill("7.425");
  await citizen.getByLabel("What is wrong?").fill(text);
}

async function reply(page, text) {
  await press(page, "Reply");
  await page.getByLabel("Your reply").fill(text);
  await press(page, "Send");
  await sees(replies(page), text);
}

async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  const path = join(newFolder(), file.suggestedFilename());
  await file.saveAs(path);
  return readFileSync(path);
}

/** A zip's files by name, from its directory. */
function unzip(zip) {
  const files = new Map();
  const end = zip.lastIndexOf("PK\x05\x06");
  for (let at = zip.readUInt32LE(end + 16); zip.toString("latin1", at, at + 4) === "PK\x01\x02"; ) {
    const [name, extra, comment] = [28, 30, 32].map((offset) => zip.readUInt16LE(at + offset));
    const header = zip.readUInt32LE(at + 42);
    const start = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
    const bytes = zip.subarray(start, start + zip.readUInt32LE(at + 20));
    files.set(zip.toString("utf8", at + 46, at + 46 + name), zip.readUInt16LE(at + 10) ? inflateRawSync(bytes) : bytes);
    at += 46 + name + extra + comment;
  }
  return files;
}

/** Also looks into packs, which are deflated after two bytes and a size. */
function holds(bytes, part) {
  const packs = [...bytes.toString("latin1").matchAll(/(?=(..[\x80-\xff][^\x80-\xff]))/gs)];
  return (
    bytes.includes(part) ||
    packs.some(({ index, 1: head }) => {
      try {
        return inflateRawSync(bytes.subarray(index + head.length)).includes(part);
      } catch {
        return false;
      }
    })
  );
}

/** Which of a device's stores have a text: localStorage, and the IndexedDB databases by name. */
async function storesWith(page, text) {
  const contents = await page.evaluate(async () => {
    const result = (request) =>
      new Promise((resolve, reject) =>
        Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }),
      );
    function flatten(value) {
      if (value instanceof ArrayBuffer || ArrayBuffer.isView(value))
        return String.fromCharCode(...new Uint8Array(value));
      if (value instanceof Map) return flatten([...value]);
      return value && typeof value === "object" ? Object.values(value).map(flatten).join() : String(value);
    }
    const contents = [["localStorage", flatten(localStorage)]];
    for (const { name } of await indexedDB.databases()) {
      const database = await result(indexedDB.open(name));
      for (const store of database.objectStoreNames) {
        contents.push([name, flatten(await result(database.transaction(store).objectStore(store).getAll()))]);
      }
      database.close();
    }
    return contents;
  });
  return new Set(contents.filter(([, bytes]) => holds(Buffer.from(bytes, "latin1"), text)).map(([name]) => name));
}

before(async () => {
  relay = await startRelay({ args: ["--keeper-secret", secret] });
  const binary = resolve(import.meta.dirname, "../../bin/quadring");
  keeper = await startProcess([
    binary,
    "keeper",
    "--relay",
    relay.url,
    "--keeper-secret",
    secret,
    "--state",
    newFolder(),
  ]);
  await keeper.printed(/ready/);
  browser = await startBrowser();
});

after(async () => {
  await keeper.stop();
  await relay.stop();
  await browser.close();
});

test("the organiser makes a map at a place, with a form and statuses, and a poster", async () => {
  const organiser = await asOrganiser(relay.lanUrl);
  laptop = organiser.context();
  await fromMenu(organiser, "Make a map");
  await organiser.getByLabel("Title").fill("Our streets");
  await organiser.getByLabel("Where is it?").fill("43.738, 7.425");
  await press(organiser, "Make the map");
  await sees(panel(organiser), "This map is kept online");
  await button(organiser, "Print a poster").waitFor();
  link = await shownLink(organiser);
  assert.match(link, /&view=[\d.]+\/43\.738/);

  await fromMenu(organiser, "Map settings");
  await organiser.locator("summary", { hasText: "Problems" }).click();
  await press(organiser, "Add a question");
  // The citizen's own answer takes the name of the property that the peer adds.
  await organiser.getByRole("group", { name: "Question 4" }).getByRole("textbox").first().fill("status");
  await organiser.locator("summary", { hasText: "Problems" }).click();
  await organiser.locator("summary", { hasText: "Statuses" }).click();
  const third = organiser.getByRole("group", { name: "Status 3" });
  await third.getByLabel("Name").fill("Received");
  await press(organiser, "Save");
  await sees(organiser, "Two statuses are called “Received”.");
  await third.getByLabel("Name").fill(fixed);
  await press(third, "Move up");
  await review(organiser, "campaign-statuses");
  await press(organiser, "Save");
  await toastSays(organiser, "Saved");
  await leave(organiser);
});

test("the citizen reports with a photo, which undoing a deletion brings back", async () => {
  const citizen = await asCitizen();
  mobile = citizen.context();
  await citizen.getByRole("heading", { name: "Our streets" }).waitFor();
  await fillIn(citizen, words, "43.738");
  await citizen.getByLabel("Take a photo").setInputFiles(await picture(citizen, 310));
  await citizen.getByLabel("status", { exact: true }).fill("Received");
  await tap(citizen, "Save");
  await toastSays(citizen, "Saved");
  assert.equal(await citizen.locator(".status-badge").count(), 0, "an author's own word is no status");
  await tap(citizen, "Delete");
  await toastSays(citizen, "Deleted");
  await tap(citizen, "Undo");
  await toastSays(citizen, "Undone");
  await fillIn(citizen, "Lamp is out", "43.7385");
  await tap(citizen, "Save");
  await toastSays(citizen, "Saved");
  // The page holds on until the draft has left the disk, but a test closes it regardless, and the form would come back.
  await until("the draft to go", async () => !(await storesWith(citizen, "Lamp is out")).has("quadring/page"));
  await leave(citizen);
});

test("the organiser sets statuses and replies, and the zip has the status and the photo", async () => {
  const organiser = await asOrganiser();
  await statusSays(organiser, "Only you here · 2 in view, complete");
  await press(organiser, "Table");
  await organiser.getByLabel("Select all").check();
  await choose(organiser, "Status of the 2 selected items", "In progress");
  await until("both to have it", async () =>
    String(await column(organiser, "Status")).match(/In progress.*In progress/s),
  );
  await review(organiser, "campaign-table");
  await organiser.getByTitle(`Open ${words}`).click();
  await organiser.getByRole("heading", { name: words }).waitFor();
  const options = await organiser.getByRole("combobox", { name: "Status" }).getByRole("option").allInnerTexts();
  assert.deepEqual(options, ["No status", "Received", fixed, "In progress", "Not planned"]);
  await choose(organiser, "Status", fixed);
  await sees(organiser.getByRole("region", { name: "Legend" }), fixed);

  await press(organiser, "Reply");
  await organiser.getByLabel("Your reply").fill("x".repeat(1001));
  await press(organiser, "Send");
  await sees(organiser, "A reply can have up to 1,000 characters, and this one has 1,001.");
  assert.equal(await organiser.getByLabel("Your reply").inputValue(), "x".repeat(1001));
  await organiser.getByLabel("Your reply").fill(answer);
  await press(organiser, "Send");
  await sees(replies(organiser), answer);

  await press(organiser, "Table");
  await organiser.getByText("Filter by status").click();
  await choose(organiser, "Status", "In progress");
  await sees(panel(organiser), "1 item");
  assert.deepEqual(await column(organiser, "What is wrong?"), ["Lamp is out"]);

  await fromMenu(organiser, "Export");
  await organiser.getByRole("combobox", { name: "Format" }).selectOption("zip");
  const files = unzip(await download(organiser, "Save the file"));
  const table = String([...files].find(([name]) => name.endsWith(".csv"))[1]);
  const line = table.split("\r\n").find((line) => line.includes(words));
  assert.ok(line.includes(fixed), line);
  photo = files.get(/photos\/.*?\.jpg/.exec(line)[0]);
  const widthOf = async (bytes) => (await createImageBitmap(new Blob([Uint8Array.from(bytes)]))).width;
  assert.equal(await organiser.evaluate(widthOf, [...photo]), 310);
  await leave(organiser);
});

test("the citizen sees both in My reports, answers, and edits without writing the status", async () => {
  const citizen = await asCitizen();
  await fromMenu(citizen, "My reports");
  await sees(row(citizen, words), fixed);
  await sees(row(citizen, words), `Organiser ${answer}`);
  await sees(row(citizen, "Lamp is out"), "In progress");
  assert.equal(await panel(citizen).locator("b, img").count(), 0);
  await review(citizen, "campaign-reports");
  await row(citizen, words).getByRole("link").tap();
  assert.equal(await citizen.getByRole("combobox").count(), 0);
  await reply(citizen, "Thank you");
  await reply(citizen, "A slip");
  assert.equal(await button(citizen, "Delete the reply").count(), 2, "only one's own");
  await asked(citizen, "accept", () => tap(replies(citizen).last(), "Delete the reply"));
  await citizen.getByText("A slip").waitFor({ state: "detached" });
  await review(citizen, "campaign-replies");

  await tap(citizen, "Edit");
  assert.equal(await citizen.getByLabel("status", { exact: true }).inputValue(), "Received");
  await tap(citizen, "Remove the photo");
  await tap(citizen, "Save");
  await sees(replies(citizen), "Thank you");
  assert.equal(await button(citizen, "Open the photo").count(), 0);
  await tap(citizen, "Undo");
  await toastSays(citizen, "Undone");
  const report = await arrives(citizen, words);
  assert.deepEqual([report.properties.status, report.properties["status (own)"]], [fixed, "Received"]);
  assert.deepEqual(await photoWidths(citizen, report), [310]);

  // One draft has a copy of the report, and one is new.
  await tap(citizen, "Edit");
  await citizen.getByLabel("Pothole").check();
  await closePanel(citizen);
  await fillIn(citizen, "Bench has no seat", "43.7375");
  await draftKept(citizen);
  const stores = [...(await storesWith(citizen, words))];
  assert.ok(stores.length >= 3, `the list of reports, the drafts and the journal have it, not only ${stores}`);
  await leave(citizen);
});

test("the organiser hides a reply, replaces the link and deletes the report, which no new snapshot has", async () => {
  const organiser = await asOrganiser();
  await openReport(organiser, words);
  const thanks = replies(organiser).filter({ hasText: "Thank you" });
  await sees(thanks, "The report’s author");
  await press(thanks, "Hide the reply");
  await sees(thanks, "Hidden");
  await review(organiser, "campaign-moderate");

  async function snapshotHas() {
    await fromMenu(organiser, "Export");
    const snapshot = await download(organiser, "Save a snapshot");
    return [words, photo, "Lamp is out"].map((part) => holds(snapshot, part));
  }
  assert.deepEqual(await snapshotHas(), [true, true, true]);

  await press(organiser, "Share");
  await organiser.getByText("Take this link back").click();
  await sees(panel(organiser), /Posters must be printed again.*Viewing cannot be taken back/s);
  await review(organiser, "campaign-replace");
  await press(organiser, "Replace the contributors’ link");
  await toastSays(organiser, "Link replaced. The old one now only views.");
  [oldLink, link] = [link, await shownLink(organiser)];
  assert.notEqual(tokenOf(link), tokenOf(oldLink));
  assert.equal(tokenOf(organiser.url()), tokenOf(link));

  await openReport(organiser, words);
  assert.equal(tokenOf(await shownLink(organiser)), tokenOf(link));
  await asked(organiser, "accept", () => press(organiser, "Delete"));
  await statusSays(organiser, "1 in view, complete");
  assert.deepEqual(await snapshotHas(), [false, false, true]);
  await leave(organiser);
});

test("the old link only views, the deleted words leave the phone, and the draft waits for the new link", async () => {
  let citizen = await asCitizen(oldLink);
  await sees(panel(citizen), "Your link only views.");
  assert.equal(await button(citizen, "Save").count(), 0);
  await review(citizen, "campaign-draft");
  await tap(citizen, "Keep as a draft");
  await sees(citizen, "The organiser has replaced this link.");
  assert.equal(await button(citizen, "Add here").count(), 0);
  await until("the words to leave the device", async () => (await storesWith(citizen, words)).size === 0);
  await review(citizen, "campaign-replaced");
  await openReport(citizen, "Lamp is out");
  await sees(panel(citizen), "In progress");
  assert.equal(
    await panel(citizen)
      .getByRole("button", { name: /^(Edit|Delete|Reply)$/ })
      .count(),
    0,
  );
  await fromMenu(citizen, "My maps");
  await sees(row(citizen, "Our streets"), "You can view");
  await fromMenu(citizen, "My reports");
  await sees(row(citizen, "Deleted report"), "No longer on the map");
  await review(citizen, "campaign-deleted");
  await citizen.close();

  citizen = await asCitizen();
  await tap(citizen, "Continue");
  await tap(citizen, "Save");
  await toastSays(citizen, "Saved");
  await statusSays(citizen, "2 in view, complete");
  await fromMenu(citizen, "My maps");
  assert.equal(tokenOf(await row(citizen, "Our streets").getByRole("link").getAttribute("href")), tokenOf(link));
});
