/** Asks a Nominatim-compatible service for places, and trusts nothing in its answer. */

import type { BBox, LonLat } from "../api.ts";
import { wrapBox } from "../values/geometry.ts";
import { record } from "../values/settings.ts";

export interface Place {
  name: string;
  box: BBox;
}

export const searchLimits = { query: 200, results: 5, name: 200, bytes: 256_000, seconds: 10, remembered: 50 };
/** The public service allows no more than one request a second. */
const pauseMs = 1000;
/** About 300 m: a door or a bare position gets its streets around it. */
const leastReachDegrees = 0.003;
const countryReachDegrees = 6;

export class SearchError extends Error {
  constructor(
    readonly reason: "unreachable" | "slow" | "refused" | "oversized" | "unreadable",
    readonly status = 0,
  ) {
    super(reason);
  }
}

export function boxAround([lon, lat]: LonLat, reach = leastReachDegrees): BBox {
  const across = reach / Math.cos((lat * Math.PI) / 180);
  return wrapBox([lon - across, Math.max(lat - reach, -90), lon + across, Math.min(lat + reach, 90)]);
}

/** Nominatim writes its numbers as strings. */
const numberOf = (value: unknown) =>
  typeof value === "number" || (typeof value === "string" && value.trim()) ? Number(value) : Number.NaN;
const onGlobe = (lon: number, lat: number) => Math.abs(lon) <= 180 && Math.abs(lat) <= 90;

function boxOf(at: LonLat, bounds: unknown): BBox {
  const [south = Number.NaN, north = Number.NaN, west = Number.NaN, east = Number.NaN] = Array.isArray(bounds)
    ? bounds.map(numberOf)
    : [];
  if (!(onGlobe(west, south) && onGlobe(east, north) && south <= north && west <= east)) return boxAround(at);
  // A country with distant islands, or across the antimeridian, is boxed with the whole world.
  if (east - west > 180) return boxAround(at, countryReachDegrees);
  return Math.max(east - west, north - south) < 2 * leastReachDegrees ? boxAround(at) : [west, south, east, north];
}

function placeOf(item: unknown): Place[] {
  const { display_name: name, lon, lat, boundingbox } = record(item);
  const at: LonLat = [numberOf(lon), numberOf(lat)];
  if (typeof name !== "string" || !name.trim() || !onGlobe(...at)) return [];
  return [{ name: name.slice(0, searchLimits.name), box: boxOf(at, boundingbox) }];
}

export function readPlaces(answer: string): Place[] {
  let items: unknown;
  try {
    items = JSON.parse(answer);
  } catch {
    throw new SearchError("unreadable");
  }
  if (!Array.isArray(items)) throw new SearchError("unreadable");
  const places = items.flatMap(placeOf).slice(0, searchLimits.results);
  if (places.length === 0 && items.length > 0) throw new SearchError("unreadable");
  return places;
}

/** Counts as it reads, since an answer need not state its length. */
async function boundedText({ body }: Response): Promise<string> {
  const [reader, decoder] = [body?.getReader(), new TextDecoder()];
  let [text, bytes] = ["", 0];
  for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
    bytes += part.value.length;
    if (bytes > searchLimits.bytes) throw new SearchError("oversized");
    text += decoder.decode(part.value, { stream: true });
  }
  return text;
}

export async function ask(url: string, patienceMs = searchLimits.seconds * 1000): Promise<Place[]> {
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), patienceMs);
  try {
    const response = await fetch(url, { signal: stop.signal, credentials: "omit" });
    if (!response.ok) throw new SearchError("refused", response.status);
    return readPlaces(await boundedText(response));
  } catch (error) {
    throw error instanceof SearchError ? error : new SearchError(stop.signal.aborted ? "slow" : "unreachable");
  } finally {
    clearTimeout(timer);
    stop.abort();
  }
}

const answers = new Map<string, Place[]>();
let turn: Promise<unknown> = Promise.resolve();

/** Keeps to the public service's policy: one request at a time, with a pause, and none twice. */
export async function findPlaces(service: string, query: string, language: string): Promise<Place[]> {
  const url = new URL(service);
  const parameters = { q: query, format: "json", limit: String(searchLimits.results), "accept-language": language };
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  const known = answers.get(url.href);
  if (known) return known;

  const asking = turn.then(() => ask(url.href));
  turn = Promise.allSettled([asking]).then(() => new Promise((resolve) => setTimeout(resolve, pauseMs)));
  const places = await asking;
  answers.set(url.href, places);
  for (const old of [...answers.keys()].slice(0, -searchLimits.remembered)) answers.delete(old);
  return places;
}
