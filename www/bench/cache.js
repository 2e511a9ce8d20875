// What is slow to prepare is kept from one run to the next. Delete the folder to start afresh.

import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const folder = join(tmpdir(), "quadring-bench");
mkdirSync(folder, { recursive: true });

/** Gives the path of a file or folder, which `make(path)` writes if it is not there yet. */
export async function cached(name, make) {
  const path = join(folder, name);
  if (!existsSync(path)) {
    rmSync(`${path}.part`, { recursive: true, force: true });
    await make(`${path}.part`);
    renameSync(`${path}.part`, path);
  }
  return path;
}
