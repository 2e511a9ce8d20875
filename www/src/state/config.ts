/** What the relay tells the page about itself. */

import { signal } from "@preact/signals";
import { type Config, config as fetched } from "../config.ts";

export const config = signal<Pick<Config, "tiles" | "streets" | "search" | "keeper"> & { lan: string[] }>({
  tiles: null,
  lan: [],
});

export function loadConfig() {
  fetched.then(({ tiles, streets, search, keeper, lan }) => {
    config.value = { tiles, streets, search, keeper, lan: lan ?? [] };
  }, console.warn);
}
