// One data set's relay, servers, peers and browsers, and the record of what is measured on them.

import assert from "node:assert/strict";
import { createHash, X509Certificate } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { until } from "../test/harness.js";
import { Scene } from "../test/network/scene.js";
import { status } from "../test/network/tabs.js";
import { probe, withoutView } from "./page/probe.js";
import { startPostgis } from "./postgis.js";
import { startServer } from "./server.js";

export const settlePatienceMs = 240_000;
// A service worker's downloads come after joining.
const context = { serviceWorkers: "block" };

/** Chromium caches nothing from a certificate that it only puts up with. */
function trusting(certificate) {
  const key = new X509Certificate(readFileSync(certificate)).publicKey.export({ type: "spki", format: "der" });
  return [`--ignore-certificate-errors-spki-list=${createHash("sha256").update(key).digest("base64")}`];
}

export class Stage {
  /** Lists of numbers, by names such as "query shaped 1000 quadring". */
  samples = {};
  tabs = [];
  #digests = new Map();
  #natives;

  /** `options` has the command's flags, `network` and the `tools` folder. */
  static async start(t, set, options) {
    // Browsers take Brotli only over https.
    const scene = await Scene.start(t, { args: ["--tls-self-signed"] });
    process.env.SSL_CERT_FILE = join(scene.relay.state, "self-signed.crt");
    const args = trusting(process.env.SSL_CERT_FILE);
    const database = await startPostgis(scene, set);
    const server = await startServer(scene, set, database);
    const [home, away] = [await scene.browser({ args }), await scene.browser({ args, host: options.network.host })];
    const stun = `stun:${new URL(scene.link).host}`;
    return Object.assign(new Stage(), { ...options, scene, set, database, server, home, away, stun });
  }

  note(name, ...values) {
    this.samples[name] = [...(this.samples[name] ?? []), ...values];
  }

  /** Fails unless an answer for a window equals every other that any system has given. */
  check(system, bbox, { digest }) {
    const first = this.#digests.get(String(bbox)) ?? { system, digest };
    this.#digests.set(String(bbox), first);
    assert.equal(digest, first.digest, `${system} and ${first.system} differ on ${bbox}`);
  }

  /** The size of window that the targets are for, or the whole of a smaller set. */
  get middleSize() {
    return Math.min(1000, this.set.count);
  }

  windows(size) {
    return this.set.windows[size].slice(0, size > 1000 ? Math.ceil(this.windowCount / 3) : this.windowCount);
  }

  /** Runs `measure(link)` on each link. */
  async onLinks(measure, links = this.links) {
    for (const link of links) {
      this.network.use(link);
      await measure(link);
    }
    this.network.use("bare");
  }

  /** Runs `work`. With --profiles, it saves a profile of the page's main thread meanwhile. */
  async profiled(page, name, work) {
    if (!this.profiles) return work();
    const session = await page.context().newCDPSession(page);
    await session.send("Profiler.enable");
    await session.send("Profiler.start");
    await work();
    const { profile } = await session.send("Profiler.stop");
    writeFileSync(join(this.profiles, `${this.set.name}-${name}.cpuprofile`), JSON.stringify(profile));
  }

  /** Opens a page as a new device: on the visitor's host, or with `browser` beside the servers. */
  async page(url, { browser = this.away } = {}) {
    const opened = await browser.browser.newContext({ ...context, locale: "en-GB" });
    opened.setDefaultTimeout(settlePatienceMs);
    const page = await opened.newPage();
    await page.addInitScript(probe);
    await page.goto(url, { waitUntil: "commit" });
    return page;
  }

  baseline(name, options) {
    return this.page(`${this.server.url}${name}?stun=${this.stun}`, options);
  }

  #script(...others) {
    return [...others, ...(this.views ? [] : [withoutView])].map((script) => `(${script})();`).join("");
  }

  async addTab() {
    this.tabs.push(await this.home.open({ ...context, script: this.#script() }));
  }

  /** Opens the map on the visitor's host. */
  visit(options) {
    return this.away.open({ ...context, script: this.#script(probe), ...options });
  }

  async addNatives(peers, ...flags) {
    const command = [join(this.tools, "natives"), `-relay=${this.scene.link}`, `-peers=${peers}`, ...flags];
    this.#natives = await this.scene.process(command);
    await this.#natives.printed(/^\[.*\]$/m);
  }

  async removeNatives() {
    await this.#natives?.stop();
    this.#natives = undefined;
  }

  /** Waits until all peers, these visitors included, are one settled ring. Gives their statuses. */
  settled(...visitors) {
    const check = async () => {
      const natives = JSON.parse(this.#natives?.output().split("\n").at(-2) ?? "[]");
      const all = [...(await Promise.all([...this.tabs, ...visitors].map(status))), ...natives];
      return all.every(({ peers, settled }) => settled && peers === all.length) && all;
    };
    return until("the ring to settle", check, settlePatienceMs);
  }
}

/** Closes a tab as a person does, so that it says goodbye. */
export async function leave(page) {
  await page.goto("about:blank");
  await page.context().close();
}
