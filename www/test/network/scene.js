// One test's relay, browsers and processes, which all end with it.

import { resolve } from "node:path";
import { newFolder, startBrowser, startProcess, startRelay } from "../harness.js";
import { recordConnections, settled } from "./tabs.js";

const quadring = resolve(import.meta.dirname, "../../../bin/quadring");

export class Scene {
  #endings = [];
  #browser;

  /** Gives a scene with a relay. */
  static async start(t, relayOptions) {
    const scene = new Scene(t);
    await scene.startRelay(relayOptions);
    return scene;
  }

  constructor(t) {
    t.after(async () => {
      const failures = [];
      for (const end of this.#endings.reverse()) await end().catch((error) => failures.push(error));
      if (failures.length > 0) throw failures[0];
    });
  }

  /** Has `end` called when the scene ends, before what was started earlier is stopped. */
  atEnd(end) {
    this.#endings.push(end);
  }

  async startRelay(options) {
    this.relayOptions = options;
    this.relay = await startRelay(options);
    this.#endings.push(this.relay.stop);
    this.link ??= this.relay.lanUrl;
  }

  /** Starts the relay again on its port and state, with other `args` if given. */
  async restartRelay(changes) {
    await this.relay.stop();
    await this.startRelay({ ...this.relayOptions, port: this.relay.port, state: this.relay.state, ...changes });
  }

  /** Sums one of the relay's metrics over its labels. The relay needs `--metrics`. */
  async metric(name) {
    const [address] = await this.relay.printed(/http:\S+\/metrics/);
    const text = await (await fetch(address)).text();
    const samples = [...text.matchAll(new RegExp(`^quadring_${name}(?:{.*})? (.+)$`, "gm"))];
    if (samples.length === 0) throw new Error(`the relay has no metric ${name}`);
    return samples.reduce((sum, [, value]) => sum + Number(value), 0);
  }

  async process(command, options) {
    const started = await startProcess(command, options);
    this.#endings.push(() => started.stop("SIGKILL"));
    return started;
  }

  /** Starts `quadring peer` on the scene's map. */
  async nativePeer({ args = [], home = newFolder(), host } = {}) {
    const peer = await this.process([quadring, "peer", this.link, ...args], { env: { QUADRING_HOME: home }, host });
    await peer.printed(/ready/);
    return peer;
  }

  /** Starts a browser of its own, whose `open` is as this scene's. */
  async browser(options) {
    const started = await startBrowser(options);
    this.#endings.push(started.close);
    const open = async ({ link = this.link, script, ...rest } = {}) => {
      const prepare = async (page) => {
        await page.addInitScript(recordConnections);
        if (script) await page.addInitScript(script);
      };
      const tab = await started.open(link, { webgl: false, prepare, ...rest });
      await tab.waitForFunction(() => window.quadring);
      return tab;
    };
    return { ...started, open };
  }

  /** Opens the scene's link as a new device, on `host` if given. `script` runs before the page's own. */
  async open({ host, ...options } = {}) {
    if (host) return (await this.browser({ host })).open(options);
    this.#browser ??= this.browser();
    return (await this.#browser).open(options);
  }

  /** Opens tabs in turn, and waits until they are one settled ring. */
  async ring(size, options) {
    const tabs = [];
    while (tabs.length < size) tabs.push(await this.open(options));
    await settled(tabs);
    return tabs;
  }

  /** Has a tab make a map, which becomes the scene's. */
  async create(tab) {
    this.link = await tab.evaluate(() => window.quadring.create({ title: "Street trees" }));
  }
}

/** Gives the ids of a Chromium's processes, the main one first. */
export async function processesOf({ browser }) {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  await session.detach();
  return processInfo.map(({ id }) => id);
}
