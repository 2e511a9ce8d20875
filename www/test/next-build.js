// The release after this one: the same source, but for the version of the relay's protocol.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFile, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { newFolder } from "./harness.js";

const root = resolve(import.meta.dirname, "../..");

/** Builds its page and its relay, and gives the relay's path. */
export async function buildNext() {
  const folder = newFolder();
  const [page, relay, overlay] = ["dist", "quadring-relay", "overlay.json"].map((name) => join(folder, name));
  const edits = {
    "shared/signal/protocol.go": (text) => text.replace(/const Version = \d+/, "$& + 1"),
    "www/dist.go": (text) =>
      text.replace('"io/fs"', '$&; "os"').replace('fs.Sub(files, "dist")', `os.DirFS(${JSON.stringify(page)}), nil`),
  };
  const Replace = {};
  for (const [path, edit] of Object.entries(edits)) {
    const text = await readFile(join(root, path), "utf8");
    assert.notEqual(edit(text), text, `${path} has changed under this test`);
    Replace[join(root, path)] = join(folder, path.replaceAll("/", "-"));
    await writeFile(Replace[join(root, path)], edit(text));
  }
  await writeFile(overlay, JSON.stringify({ Replace }));
  const env = { ...process.env, GOFLAGS: `-overlay=${overlay}`, CGO_ENABLED: "0", QUADRING_QUICK: "1" };
  const run = (program, ...args) =>
    promisify(execFile)(program, args, { cwd: root, env: { ...env, QUADRING_DIST: page } });
  await Promise.all([
    run(process.execPath, "www/build/build.js"),
    run("go", "build", "-trimpath", "-ldflags=-s -w", "-o", relay, "./relay"),
  ]);
  return relay;
}
