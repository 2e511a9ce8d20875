// Makes the .br and .gz siblings that the relay serves. Brotli's best level is slow, so results are cached.

import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { brotliCompress, constants, gzip } from "node:zlib";
import { digest, quick } from "./assets.js";

const cache = join(import.meta.dirname, "../node_modules/.cache/compressed");

const compressors = {
  ".gz": (bytes) => promisify(gzip)(bytes, { level: quick ? 1 : 9 }),
  ".br": (bytes) =>
    promisify(brotliCompress)(bytes, {
      params: { [constants.BROTLI_PARAM_QUALITY]: quick ? 1 : 11, [constants.BROTLI_PARAM_LGWIN]: 24 },
    }),
};

/** Gives pairs of suffix and contents. */
export async function compressed(name, bytes) {
  if (name.endsWith(".png")) return [];
  return Promise.all(
    Object.entries(compressors).map(async ([suffix, compress]) => [
      suffix,
      await (quick ? compress(bytes) : cached(digest(bytes) + suffix, () => compress(bytes))),
    ]),
  );
}

async function cached(key, make) {
  const path = join(cache, key);
  const known = await readFile(path).catch(() => null);
  if (known) return known;
  const bytes = await make();
  await mkdir(cache, { recursive: true });
  await writeFile(`${path}.${process.pid}`, bytes);
  await rename(`${path}.${process.pid}`, path);
  return bytes;
}
