// Builds the npm module into module/: one script, the peer's WASM under its content hash, and the typings.

import { execFileSync } from "node:child_process";
import { copyFile, mkdir, rm, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { Assets } from "./assets.js";

const root = resolve(import.meta.dirname, "..");
const folder = join(root, "module");

const assets = new Assets(root);
const script = await assets.entry("src/module.ts", { splitting: false });
await rm(folder, { recursive: true, force: true });
await mkdir(folder);
for (const [name, bytes] of assets.files) {
  await writeFile(join(folder, name === script.name ? "quadring.js" : name), bytes);
}
await copyFile(join(root, "../LICENSE"), join(folder, "LICENSE"));
const inBrowser = { env: { ...process.env, GOOS: "js", GOARCH: "wasm" } };
await writeFile(join(folder, "NOTICES"), execFileSync(join(root, "../.ci/notices"), ["./wasm"], inBrowser));
execFileSync(join(root, "node_modules/.bin/tsc"), ["-p", "tsconfig.module.json"], { cwd: root, stdio: "inherit" });
// Only module.d.ts and api.d.ts are public.
await rm(join(folder, "peer"), { recursive: true });
