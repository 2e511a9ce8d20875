/** The relay's own street map: a PMTiles file, whose address changes with its contents. */
export interface Streets {
  url: string;
  attribution: string;
  bytes: number;
}

/** What the relay says about itself. */
export interface Config {
  commons: string;
  tiles: { url: string; attribution: string } | null;
  streets?: Streets;
  /** The Nominatim-compatible service that finds places by name. */
  search?: { url: string; attribution: string };
  /** Whether a keeper service is connected. */
  keeper?: boolean;
  /** The relay's addresses on the local network, where the page was opened on its own machine. */
  lan: string[] | null;
}

export const config: Promise<Config> = fetch("config.json").then((response) => response.json());
