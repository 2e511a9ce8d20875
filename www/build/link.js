// Compiles a Go command for the browser.
//
// pion's package imports its native ICE, DTLS and X.509 in a browser too. The linker drops those functions, but keeps
// every imported package's initialiser and all that it reaches: a sixth of the download, and none of it ever used.
// So the linker gets a copy of pion's compiled package that does not ask for its imports to be initialised. Those that
// other code imports still are.

import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

const pion = "github.com/pion/webrtc/v4";
const othersInitialisers = new RegExp(`(?<!${pion})\\.\\.inittask`, "g");
/** As long as the name that it replaces, so that no offset moves. */
const leftOut = "..left_out";

/** `flags` are the linker's. */
export async function compile(goPackage, cwd, flags) {
  const go = (command, ...args) =>
    promisify(execFile)("go", [command, "-trimpath", "-buildvcs=false", ...args, goPackage], {
      cwd,
      env: { ...process.env, GOOS: "js", GOARCH: "wasm" },
    });
  const folder = await mkdtemp(join(tmpdir(), "quadring-wasm-"));
  const [archive, packages, output] = ["pion.a", "importcfg", "main.wasm"].map((name) => join(folder, name));
  try {
    const format = "{{if .Export}}packagefile {{.ImportPath}}={{.Export}}{{end}}";
    let { stdout: list } = await go("list", "-export", "-deps", "-f", format);
    const original = list.match(`packagefile ${pion}=(.+)`)?.[1];
    if (original) {
      const compiled = await readFile(original, "latin1");
      const trimmed = compiled.replace(othersInitialisers, leftOut);
      if (trimmed === compiled) console.warn("This Go names its initialisers differently, so the WASM will be larger.");
      await writeFile(archive, trimmed, "latin1");
      list = list.replace(original, () => archive);
    }
    await writeFile(packages, list);
    // A build id would have the folder's name in it, and so give the same code a new hash.
    await go("build", `-ldflags=${flags} -buildid= -importcfg "${packages}"`, "-o", output);
    return await readFile(output);
  } finally {
    await rm(folder, { recursive: true });
  }
}
