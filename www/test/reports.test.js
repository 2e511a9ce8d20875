// A citizen finds their reports again, and the page fits the ways of phones.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { startBrowser, startRelay, storesPage, until } from "./harness.js";
import { arrives, asked, create, problems, streetMap, tap, walker } from "./street.js";
import { button, closePanel, fromMenu, panel, press, review, sees } from "./visit.js";

let relay, browser, organiser, citizen, friend, link;
const open = (url, options) => browser.open(url, { ...walker, webgl: false, ...options });
const row = (name) => panel(citizen).getByRole("listitem").filter({ hasText: name });
const heading = (page, name) => page.getByRole("heading", { name }).waitFor();

async function report(words) {
  await tap(citizen, "Add here");
  await sees(citizen, "to within 12 m");
  await citizen.getByLabel("What is wrong?").fill(words);
  await citizen.getByLabel("Litter").check();
  await tap(citizen, "Save");
  await heading(citizen, words);
}

/** What some builds of WebKit do, in an app on the Home Screen that is refused lasting storage. */
function likeAnIphone() {
  Object.assign(navigator, { standalone: true });
  window.refused = 0;
  window.RTCPeerConnection = class extends RTCPeerConnection {
    constructor(configuration) {
      if (JSON.stringify(configuration).includes("?transport=")) {
        window.refused++;
        throw new DOMException("Bad Configuration Parameters", "SyntaxError");
      }
      super(configuration);
    }
  };
}

before(async () => {
  relay = await startRelay({ args: ["--turn"] });
  browser = await startBrowser();
  organiser = await browser.open(relay.url, { webgl: false });
  const questions = Array.from({ length: 6 }, (_, i) => ({ name: `Question ${i}`, type: "text" }));
  const long = { ...problems, fields: [...questions, ...problems.fields] };
  link = relay.url + (await create(organiser, { ...streetMap, layers: [long] }));
  const refuseStorage = () => {
    window.persistCalls = 0;
    navigator.storage.persist = async () => ++window.persistCalls < 0;
  };
  citizen = await open(link, { prepare: (page) => page.addInitScript(refuseStorage) });
  await sees(citizen, "Our streets");
});

after(async () => {
  await relay.stop();
  await browser.close();
});

test("both photo buttons show without scrolling, though a long form asks for the photo last", async () => {
  await tap(citizen, "Add here");
  for (const name of ["Take a photo", "Choose a photo"]) {
    const onTop = await citizen.getByLabel(name).evaluate((input) => {
      const { x, bottom } = input.getBoundingClientRect();
      return document.elementFromPoint(x + 20, bottom - 2) === input;
    });
    assert.ok(onTop, name);
  }
  await closePanel(citizen);
});

test("My reports lists this device's work with its state, and says what refused storage means", async () => {
  assert.equal(await citizen.evaluate(() => window.persistCalls), 0, "a mere visitor is not asked");
  for (const words of ["Rude", "Mended", "Mistake", "Bench"]) {
    await report(words);
    if (words === "Mistake") await tap(citizen, "Delete").then(() => sees(citizen, "Deleted"));
    else await closePanel(citizen);
  }
  const [rude, mended] = [await arrives(organiser, "Rude"), await arrives(organiser, "Mended")];
  await organiser.evaluate((key) => window.quadring.setHidden([key], true), rude.quadring.key);
  await organiser.evaluate((id) => window.quadring.remove([id]), mended.id);
  await tap(citizen, "Add here");
  await citizen.getByLabel("What is wrong?").fill("Half done");
  await closePanel(citizen);

  await fromMenu(citizen, "My reports");
  await sees(row("Half done"), "Draft, not on the map yet");
  await sees(row("Bench"), "Held by 2 devices");
  await sees(row("Rude"), "Hidden by a moderator");
  await sees(row("Deleted report"), "No longer on the map");
  assert.equal(await row("").count(), 4);
  await sees(panel(citizen), "Safari does after seven days");
  assert.equal(await citizen.evaluate(() => window.persistCalls), 1);
  await review(citizen, "reports");
});

test("an installed page takes a pasted link, and links to others though it refuses the TURN address", async () => {
  friend = await open(`${relay.url}?resume`, { ...storesPage, prepare: (page) => page.addInitScript(likeAnIphone) });
  const paste = async (text) => {
    await friend.getByLabel("Paste a map’s link").fill(text);
    await tap(friend, "Open");
  };
  await paste("https://example.org/");
  await sees(friend, "That is not a map’s link");
  await review(friend, "maps-paste");
  assert.match(await asked(friend, "dismiss", () => paste(link.replace(relay.url, relay.lanUrl))), /another site/);
  await paste(`Have a look: ${link}.`);
  await heading(friend, "Our streets");
  assert.ok((await friend.evaluate(() => window.refused)) > 0);
  const { turn, peers } = await friend.evaluate(() => window.quadring.testConnection());
  assert.deepEqual({ turn, peers }, { turn: true, peers: true });
});

test("an iPhone installs the map's own address, and other phones resume the last map", async () => {
  const startOf = async (page) => {
    const session = await page.context().newCDPSession(page);
    return (await session.send("Page.getAppManifest")).manifest.startUrl;
  };
  assert.equal(await startOf(friend), link);
  assert.equal(await startOf(citizen), `${relay.url}?resume`);
});

test("a report's link opens it on another device, also after it was moved, and says when it has gone", async () => {
  const [bench, mended] = await Promise.all(
    ["Bench", "Deleted report"].map((name) => row(name).getByRole("link").getAttribute("href")),
  );
  await row("Bench").getByRole("link").tap();
  await panel(citizen).getByText("Link to this report").tap();
  await until("the link to come into sight", async () => {
    const { y, height } = await button(citizen, "Copy the link").boundingBox();
    return y + height <= walker.viewport.height;
  });
  const shared = await citizen.getByLabel("Link", { exact: true }).inputValue();
  assert.equal(new URL(shared).hash, new URL(bench).hash);
  await review(citizen, "report-link");
  const layer = { ...problems, fields: problems.fields.with(1, { ...problems.fields[1], choices: ["Pothole"] }) };
  await organiser.evaluate((map) => window.quadring.configure(map), { ...streetMap, title: "Holes", layers: [layer] });
  await heading(citizen, "Holes");
  await tap(citizen, "Edit");
  assert.ok(await citizen.getByLabel("Litter").isChecked(), "an edit keeps a choice that has been removed");
  await citizen.getByLabel("Latitude").fill("43.739");
  await citizen.getByLabel("What is wrong?").fill("Bench, further up");
  await tap(citizen, "Save");
  await arrives(organiser, "Bench, further up");

  await friend.goto("about:blank");
  await friend.goto(bench);
  await heading(friend, "Bench, further up");
  assert.equal(await button(friend, "Edit").count(), 0);
  await friend.goto(mended);
  await sees(friend, "The report in this link was deleted");

  await press(organiser, "Table");
  await organiser.getByTitle("Open Bench").click();
  const owners = await organiser.getByLabel("Link", { exact: true }).inputValue();
  assert.ok(new URL(owners).hash.startsWith(`${new URL(link).hash}&`), "the owner passes on a contributor's rights");
});
