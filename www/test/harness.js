// What browser tests share: a real relay, a real Chromium, and tabs whose errors fail the test.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { accessSync, constants, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

const relayBinary = process.env.RELAY_BINARY ?? resolve(import.meta.dirname, "../../bin/quadring-relay");
/** The address that .ci/netns gives its namespace: a plain-http origin, as on a LAN. */
const lanHost = "10.77.0.1";
const patienceMs = Number(process.env.PATIENCE_MS ?? 120_000);
const scratch = mkdtempSync(join(tmpdir(), "quadring-test-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));

const disabledFeatures = [
  // Each window would start a process for its address bar, which costs as much as the tab.
  ...["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "PreloadTopChromeWebUI"],
  // A spare renderer is started for each new device, and thrown away at the next.
  "SpareRendererForSitePerProcess",
  // This list replaces Playwright's, so it repeats what matters of that.
  ...["HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "PaintHolding", "MediaRouter", "AimEnabled"],
  ...["DestroyProfileOnBrowserClose", "AvoidUnnecessaryBeforeUnloadCheckSync", "AvoidCorsURLLoaderRestartOnRedirect"],
  ...["OptimizationHints", "NetworkTimeServiceQuerying", "PreconnectToSearch", "LensOverlay"],
];

/** Most tabs close before their optimised WASM has paid for its compiling, so only hot loops get any. */
const v8Flags = "--wasm-tiering-budget=400000000 --wasm-lazy-validation";

/** Storing the page for offline use costs half as much as loading it, so only a device with this option does. */
export const storesPage = { serviceWorkers: "allow" };
const device = { locale: "en-GB", reducedMotion: "reduce", serviceWorkers: "block" };
export const desktop = { viewport: { width: 1440, height: 900 } };
export const phone = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

/** Polls until `check` gives something truthy, and gives that. */
export async function until(what, check, timeoutMs = patienceMs) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const result = await check();
    if (result) return result;
    assert.ok(Date.now() < deadline, `gave up waiting for ${what}`);
    await sleep(100);
  }
}

/** Makes a folder that lasts until the tests end. */
export function newFolder() {
  return mkdtempSync(join(scratch, "folder-"));
}

/** Gives `{pid, output(), printed(pattern), stop(signal)}`. `host` is one of network/lab.js. */
export async function startProcess(command, { env, host } = {}) {
  assert.ok(process.env.QUADRING_NETNS, "browser tests open peer connections: run them inside .ci/netns");
  const [program, ...args] = [...(host?.enter ?? []), ...command];
  const child = spawn(program, args, { env: { ...process.env, ...env } });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      output += chunk;
    });
  }
  await once(child, "spawn");
  const exited = once(child, "exit");
  return {
    pid: child.pid,
    output: () => output,
    printed: (pattern) =>
      until(`${command[0]} to print ${pattern}`, () => {
        const match = output.match(pattern);
        assert.ok(match || child.exitCode === null, `${command[0]} stopped: ${output}`);
        return match;
      }),
    async stop(signal) {
      child.kill(signal);
      await exited;
    },
  };
}

/** Gives a process with `{url, lanUrl, port, state}`. `url` is a secure origin and `lanUrl` is not. */
export async function startRelay({ args = [], port = 0, state = newFolder(), host, binary = relayBinary } = {}) {
  const noOutsideService = ["--tiles", "none", "--search", "none"];
  const command = [binary, "--listen", `0.0.0.0:${port}`, "--state", state, ...noOutsideService, ...args];
  const relay = await startProcess(command, { host });
  const [, scheme, chosen] = await relay.printed(/ready: (https?):.*:(\d+).*\n/);
  const at = (address) => `${scheme}://${address}:${chosen}/`;
  return { ...relay, url: at("127.0.0.1"), lanUrl: at(host?.address ?? lanHost), port: Number(chosen), state };
}

/** Options for `chromium.launch` or `launchPersistentContext`. */
export function launchOptions(args = []) {
  const executablePath = onPath(process.env.CHROMIUM ?? "chromium");
  assert.ok(executablePath, "Chromium is not on PATH: install it, or set CHROMIUM");
  return {
    executablePath,
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--enable-unsafe-swiftshader",
      `--js-flags=${v8Flags}`,
      `--disable-features=${disabledFeatures.join()}`,
      ...args,
    ],
  };
}

async function launch({ args, host, profile }) {
  const options = host?.launching(launchOptions(args)) ?? launchOptions(args);
  if (!profile) return [await chromium.launch(options)];
  const context = await chromium.launchPersistentContext(profile, options);
  return [context.browser(), context];
}

/**
 * Gives `{browser, open(url, options), close()}`. `close` fails if any tab threw or broke the page's CSP.
 * With a `profile` folder, all tabs are on one device that outlives the browser.
 */
export async function startBrowser(options = {}) {
  const [browser, profileContext] = await launch(options);
  const faults = [];
  return {
    browser,
    /**
     * Opens a tab as a new device, or on the device of `context`. Other options go to `newContext`.
     * `webgl: false` saves the cost of drawing, `ready: false` does not wait for the join, and
     * `prepare(page)` runs before the page loads.
     */
    async open(url, { context = profileContext, webgl = true, ready = true, prepare, ...options } = {}) {
      context ??= await browser.newContext({ ...desktop, ...device, ...options });
      context.setDefaultTimeout(patienceMs);
      const page = await context.newPage();
      await watchFaults(page, faults);
      if (!webgl) await page.addInitScript(withoutWebGL);
      await prepare?.(page);
      await page.goto(url);
      if (ready) await joined(page);
      return page;
    },
    async close() {
      await browser.close();
      assert.deepEqual(faults, [], "a tab reported errors");
    },
  };
}

export async function joined(page) {
  await page.waitForFunction(() => window.quadring);
  await page.evaluate(() => window.quadring.ready);
}

/** Adds a page's uncaught errors and CSP violations to `faults`. */
export async function watchFaults(page, faults) {
  page.on("pageerror", (error) => faults.push(error.stack || error.message));
  page.on("console", (message) => {
    if (message.text().startsWith("CSP violation")) faults.push(message.text());
  });
  await page.addInitScript(() => {
    addEventListener("securitypolicyviolation", (event) => {
      console.error(`CSP violation: ${event.violatedDirective} ${event.blockedURI} at ${event.sourceFile}`);
    });
  });
}

function withoutWebGL() {
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
    return kind.startsWith("webgl") ? null : getContext.call(this, kind, ...rest);
  };
}

/** Gives a command's path, if it is installed. */
export function onPath(command) {
  for (const folder of [...process.env.PATH.split(delimiter), "/usr/sbin", "/sbin"]) {
    const path = resolve(folder, command);
    try {
      accessSync(path, constants.X_OK);
      return path;
    } catch {
      // Not in this folder.
    }
  }
}
