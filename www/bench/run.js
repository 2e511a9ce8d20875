// Measures Quadring beside a downloaded file, Yjs and PostGIS. docs/performance.md has the method and the flags.

import { execFileSync } from "node:child_process";
import { existsSync, statSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { newFolder } from "../test/harness.js";
import { Scene } from "../test/network/scene.js";
import { prepare, sets, source } from "./data.js";
import { startNetwork } from "./link.js";
import { download, firstAnswers } from "./measures/arrival.js";
import { amongThirty, idle, queries, watch } from "./measures/joined.js";
import { importInTab, load } from "./measures/load.js";
import { yWebrtc } from "./measures/y-webrtc.js";
import { resultPath, summary, writeReport } from "./report/index.js";
import { leave, Stage } from "./stage.js";

const measures = ["first", "download", "y-webrtc", "idle", "query", "thirty", "watch", "import"];
/** These do not depend on the data, or take too long to repeat for each set. */
const citiesOnly = ["download", "y-webrtc", "idle", "watch", "import"];
const whole = {
  measures: measures.join(),
  links: "bare,shaped",
  tabs: "16",
  windows: "20",
  visits: "3",
  profiles: "",
  views: false,
};

function readFlags() {
  const defaults = { ...whole, sets: Object.keys(sets).join() };
  const options = Object.entries(defaults).map(([name, value]) => [name, { type: typeof value, default: value }]);
  const { values } = parseArgs({ options: Object.fromEntries(options) });
  const list = (name) => {
    const chosen = values[name].split(",").filter(Boolean);
    const unknown = chosen.find((one) => !defaults[name].split(",").includes(one));
    if (unknown) throw new Error(`--${name} takes some of ${defaults[name]}, not ${unknown}`);
    return chosen;
  };
  const number = (name, least, most) => {
    const value = Number(values[name]);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new Error(`--${name} takes ${least} to ${most}, not ${values[name]}`);
  };
  return {
    names: list("sets"),
    chosen: list("measures"),
    links: list("links"),
    tabCount: number("tabs", 2, 29),
    windowCount: number("windows", 1, 20),
    visits: number("visits", 1, 20),
    profiles: values.profiles,
    views: values.views,
    complete: Object.entries(whole).every(([name, value]) => values[name] === value),
  };
}

/** Gives `use` a scope whose scenes end with it, as a test's do. */
async function scoped(use) {
  const endings = [];
  try {
    return await use({ after: (end) => endings.unshift(end) });
  } finally {
    for (const end of endings) await end();
  }
}

async function measure(stage) {
  const { name } = stage.set;
  const step = async (what, run, page) => {
    const wanted = stage.chosen.includes(what) && (name === "cities" || !citiesOnly.includes(what));
    // Handing a hundred megabytes over to fourteen more peers takes minutes on one machine.
    if ((measures.includes(what) && !wanted) || (what === "thirty" && name === "tenfold")) return;
    const began = performance.now();
    await (page ? stage.profiled(page, what, () => run(stage, page)) : run(stage));
    console.error(`${name}: ${what} took ${((performance.now() - began) / 1000).toFixed(0)} s`);
  };
  await step("load", load);
  await step("first", firstAnswers);
  await step("download", download);
  await step("y-webrtc", yWebrtc);
  const page = await stage.visit();
  await step("join", () => stage.settled(page));
  await step("idle", idle, page);
  await step("query", queries, page);
  // The rest change the map, so each comes after all that it would disturb.
  await step("watch", watch, page);
  await step("thirty", amongThirty, page);
  if (stage.samples.held) await step("watch", () => watch(stage, page, "watch thirty"));
  await step("import", () => leave(page).then(() => importInTab(stage, "shaped")));
}

async function main() {
  const flags = readFlags();
  if (!existsSync(source)) throw new Error(`the data sets are not in ${source}: set QUADRING_DATA to their folder`);
  const [tools, cwd] = [newFolder(), import.meta.dirname];
  execFileSync("go", ["build", "-o", tools, "./shaper", "./natives"], { cwd, stdio: "inherit" });
  await scoped(async (run) => {
    const network = await startNetwork(new Scene(run), join(tools, "shaper"));
    for (const name of flags.names) {
      const set = await prepare(name);
      await scoped(async (part) => {
        const stage = await Stage.start(part, set, { ...flags, network, tools });
        await measure(stage).finally(() => {
          console.log(summary(stage.samples));
          // What was measured before a failure is not lost with it.
          writeFileSync(`${resultPath(name)}.samples`, JSON.stringify(stage.samples));
        });
        const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
        const setting = `${machine}; Chromium ${stage.home.browser.version()}, PostGIS ${stage.database.version}`;
        const result = { setting, count: set.count, stateBytes: statSync(set.yjs).size, samples: stage.samples };
        if (flags.complete) writeFileSync(resultPath(name), JSON.stringify(result));
      });
    }
  });
  if (flags.complete) writeReport();
}

await main();
