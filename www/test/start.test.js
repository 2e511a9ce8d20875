// An organiser finds the place of a new map and prints its poster, and a phone that scans it sees the map at once.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { joined, newFolder, onPath, phone, startBrowser, startRelay, until } from "./harness.js";
import { load } from "./modules.js";
import { asked } from "./street.js";
import { closePanel, draws, fromMenu, panel, press, review, sees } from "./visit.js";

const title = "<i>Quai</i> & port: what needs mending along the seafront, from the lighthouse";
const sentence = "Seen a <b>hole</b>? Tell us.";
const place = (name, lon, lat, reach) => ({
  display_name: name,
  lon: String(lon),
  lat: String(lat),
  boundingbox: [lat - reach, lat + reach, lon - reach, lon + reach].map(String),
});
const marked = '<img src="x" onerror="alert(1)">Borinquen';
const island = place(marked, -66.5, 18, 2.5);
const colours = { water: [0xcf, 0xe2, 0xe8], land: [0xf5, 0xf3, 0xec] };

const answers = {
  Borinquen: (response) => response.end(JSON.stringify([place("Borinquen, Guatemala", -90, 15, 0.1), island])),
  Atlantis: (response) => response.end("[]"),
  busy: (response) => response.writeHead(429).end(),
  broken: (response) => response.end("<html>"),
  cut: (response) => response.write("[", () => response.destroy()),
  stalled: (response) => response.write("["),
  endless: (response) => response.write(" ".repeat(300_000)),
};
const requests = [];
const service = createServer((request, response) => {
  const parameters = Object.fromEntries(new URL(request.url, "http://service").searchParams);
  requests.push({ ...parameters, referer: request.headers.referer });
  answers[parameters.q](response.setHeader("Access-Control-Allow-Origin", "*"));
});

let searchUrl, relay, browser, organiser, link;

async function search(page, words) {
  await page.getByRole("searchbox").fill(words);
  await page.getByRole("searchbox").press("Enter");
}
const shownLink = (page) => page.getByLabel("Link", { exact: true }).inputValue();
const homeOf = (page) =>
  page.evaluate(() => new Promise(window.quadring.watchMap).then(({ settings }) => settings.home));
const addressInPrint = () => organiser.evaluate(() => window.addressInPrint);
const run = (program, ...args) => execFileSync(program, args, { encoding: "utf8", stdio: "pipe" });
const scan = (picture) => run("zbarimg", "--raw", "-Sdisable", "-Sqrcode.enable", picture).trim();

/** Gives the words and the code of a print, which must be one page. */
async function printed(page, name, options) {
  const stem = join(process.env.SCREENSHOTS ?? newFolder(), name);
  await page.pdf({ path: `${stem}.pdf`, displayHeaderFooter: true, ...options });
  const facts = run("pdfinfo", `${stem}.pdf`);
  assert.match(facts, /^Pages: +1$/m);
  run("pdftoppm", "-r", "110", "-png", "-singlefile", `${stem}.pdf`, stem);
  return {
    paper: /^Page size:.*\((\w+)\)/m.exec(facts)[1],
    words: run("pdftotext", `${stem}.pdf`, "-").replace(/\s+/g, " ").trim(),
    code: scan(`${stem}.png`),
  };
}

before(async () => {
  await once(service.listen(0, "127.0.0.1"), "listening");
  searchUrl = `http://127.0.0.1:${service.address().port}/search?key=k`;
  relay = await startRelay({ args: ["--search", searchUrl, "--search-attribution", "© OpenStreetMap contributors"] });
  browser = await startBrowser();
  organiser = await browser.open(relay.url, { ...phone, webgl: false, colorScheme: "dark" });
  await organiser.evaluate(() =>
    matchMedia("print").addEventListener("change", ({ matches }) => {
      if (matches) window.addressInPrint = location.hash;
    }),
  );
});

after(async () => {
  service.closeAllConnections();
  service.close();
  await relay.stop();
  await browser.close();
});

test("a place is looked up on submit only, once, and its name stays text", async () => {
  await organiser.getByRole("heading", { name: "a map that people fill in together" }).waitFor();
  await press(organiser, "Make a map");
  await organiser.getByLabel("Title").fill(title);
  assert.match(await asked(organiser, "dismiss", () => press(organiser, "Make the map")), /the whole world/);
  await organiser.locator('[type="search"]:focus').waitFor();
  await panel(organiser).getByRole("link", { name: "OpenStreetMap contributors" }).waitFor();
  assert.ok(await organiser.getByLabel("Axis for heights").isHidden());

  await search(organiser, "Atlantis");
  await sees(organiser.getByRole("alert"), "No place called “Atlantis”");
  await search(organiser, "busy");
  await sees(organiser.getByRole("alert"), "refused, with error 429");
  await review(organiser, "start-refused");
  await search(organiser, "Atlantis");
  await sees(organiser.getByRole("alert"), "No place called “Atlantis”");
  await search(organiser, "95.1, 13.2");
  await sees(organiser.getByRole("alert"), "not on the globe");

  // Words that were only typed are not lost, and a choice is the organiser's.
  await organiser.getByRole("searchbox").fill("");
  await organiser.getByRole("searchbox").pressSequentially("Borinquen");
  await press(organiser, "Make the map");
  await organiser.getByLabel(marked).check();
  await review(organiser, "start-found");
  const common = { key: "k", format: "json", limit: "5", "accept-language": "en", referer: relay.url };
  assert.deepEqual(
    requests,
    ["Atlantis", "busy", "Borinquen"].map((q) => ({ ...common, q })),
  );

  await press(organiser, "Make the map");
  await organiser.getByRole("heading", { name: title }).waitFor();
  assert.deepEqual(await homeOf(organiser), [-69, 15.5, -64, 20.5]);
  link = await shownLink(organiser);
  assert.match(link, /#[\w-]+&view=5\.66\/18\.02\/-66\.5&title=%3Ci%3EQuai[^&]+%E2%80%A6$/);
});

test("each way in which a service can fail is told apart", async () => {
  const { ask } = await load("organise/nominatim.ts");
  const reasons = { broken: "unreadable", cut: "unreachable", endless: "oversized" };
  for (const [q, reason] of Object.entries(reasons))
    await assert.rejects(ask(`${searchUrl}&q=${q}`, 60_000), { reason });
  await assert.rejects(ask(`${searchUrl}&q=stalled`, 50), { reason: "slow" });
});

const missing = ["pdftoppm", "zbarimg"].find((command) => !onPath(command));

test("the poster is one page with its texts and a public link", { skip: missing && `no ${missing}` }, async () => {
  await organiser.getByLabel("Sentence on the poster").fill(sentence);
  await review(organiser, "start-share");
  const [download] = await Promise.all([organiser.waitForEvent("download"), press(organiser, "Download the code")]);
  assert.match(download.suggestedFilename(), /-qr-contributor\.png$/);
  assert.equal(scan(await download.path()), link);

  const foot = `Scan with your phone’s camera. No app, no account. ${new URL(link).host}`;
  const words = `${title} ${sentence} ${foot}`;
  assert.deepEqual(await printed(organiser, "poster-a4", { preferCSSPageSize: true }), {
    paper: "A4",
    words,
    code: link,
  });
  await organiser.getByRole("radio", { name: "Moderate" }).check();
  await sees(organiser, "A poster never carries the moderators’ link");
  assert.deepEqual(await printed(organiser, "poster-letter", { format: "Letter" }), {
    paper: "letter",
    words,
    code: link,
  });

  await organiser.getByRole("radio", { name: "View" }).check();
  await organiser.getByLabel("Sentence on the poster").fill("W".repeat(160));
  const [address, viewers] = [organiser.url(), await shownLink(organiser)];
  assert.equal((await printed(organiser, "poster-longest", { format: "Letter" })).code, viewers);
  assert.equal(await addressInPrint(), new URL(viewers).hash, "a margin could show the contributors' link");
  await until("the address to come back", () => organiser.url() === address);
});

test("before the WASM has come, a first visit draws the link's view and shows its title", async () => {
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const prepare = (page) => page.route("**/*.wasm", (route) => held.then(() => route.continue()));
  const visitor = await browser.open(link, { ...phone, ready: false, prepare });
  const heading = visitor.getByRole("heading", { level: 1 });
  assert.match(await heading.innerText(), /^<i>Quai<\/i> & port: what needs .*…$/);
  assert.equal(await visitor.title(), await heading.innerText());
  await draws(visitor, "the island", colours.land, 2000);
  await draws(visitor, "the sea around it", colours.water, 35_000);
  await until("the view in the address bar", () => /&view=5\.66\/18\.020000\/-66\.500000&title=/.test(visitor.url()));
  await sees(visitor, "Joining…");
  await review(visitor, "start-early");

  release();
  await joined(visitor);
  await visitor.getByRole("heading", { name: title }).waitFor();
  await visitor.context().close();
});

test("the owner moves the home view by coordinates, which no service is asked about", async () => {
  const before = requests.length;
  await closePanel(organiser);
  await fromMenu(organiser, "Map settings");
  await organiser.getByLabel("Move the home view to").fill("33°52′S 151°12′E");
  await press(organiser, "Save");
  await panel(organiser).waitFor({ state: "detached" });
  await press(organiser, "Share");
  await until("the link to follow", async () => /&view=15\.\d+\/-33\.86667\/151\.2&/.test(await shownLink(organiser)));
  assert.equal(requests.length, before);
});

// This comes last, since nothing closes the browser's dialog.
test("the button opens the browser's print dialog", async () => {
  await organiser.evaluate(() => addEventListener("beforeprint", () => Object.assign(window, { printing: true })));
  await press(organiser, "Print a poster");
  await organiser.waitForFunction(() => window.printing);
});
