// Loads a part of the page into Node, for tests that need no browser.

import { join, resolve } from "node:path";
import { bundle } from "../build/assets.js";

export const source = resolve(import.meta.dirname, "../src");

export async function load(path, options) {
  const { outputFiles } = await bundle({ entryPoints: [join(source, path)], ...options });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}
