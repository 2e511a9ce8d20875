/** What a link may carry after its invitation, and links that people paste. */

import type { LonLat } from "../api.ts";
import { limits } from "./settings.ts";

/** Enough to find one feature without reading the whole map. An id means little without its layer and its author. */
export interface ReportName {
  at: LonLat;
  layer: string;
  /** The start of the author's key. */
  author: string;
  id: string;
}

const authorDigits = 12;

/** Gives `report=LATITUDE/LONGITUDE/AUTHOR/LAYER/ID`. */
export function writeReportName({ at: [lon, lat], layer, author, id }: ReportName): string {
  const names = [author.slice(0, authorDigits), layer, id].map(encodeURIComponent);
  return `report=${[lat.toFixed(6), lon.toFixed(6), ...names].join("/")}`;
}

export function readReportName(link: string): ReportName | undefined {
  const match = /&report=(-?[\d.]+)\/(-?[\d.]+)\/([0-9a-f]+)\/([^/&]+)\/([^/&]*)/.exec(link);
  if (!match) return undefined;
  const [lat, lon] = [Number(match[1]), Number(match[2])];
  if (!(Math.abs(lat) <= 90 && Math.abs(lon) <= 180)) return undefined;
  try {
    const [author = "", layer = "", id = ""] = match.slice(3).map(decodeURIComponent);
    return { at: [lon, lat], layer, author: author.slice(0, authorDigits), id };
  } catch {
    // It was cut off in the middle of an escape.
    return undefined;
  }
}

/** Once encoded. It adds about 12 modules to the side of a QR code. */
const maxTitleBytes = 90;

/** Gives `title=TEXT`, cut short if need be. */
export function writeTitle(title: string): string {
  // A messenger would take a full stop or a hyphen at the end for its own sentence's.
  const encoded = (text: string) =>
    new URLSearchParams({ title: text }).toString().replace(/[*.-]$/, (last) => `%${last.charCodeAt(0).toString(16)}`);
  const letters = [...title];
  let part = encoded(title);
  while (part.length > "title=".length + maxTitleBytes) {
    letters.pop();
    part = encoded(`${letters.join("").trimEnd()}…`);
  }
  return part;
}

/** Anyone can have written it. */
export function readTitle(link: string): string {
  const title = new URLSearchParams(/&(title=[^&]*)/.exec(link)?.[1]).get("title") ?? "";
  return title
    .replace(/[\p{Cc}\s]+/gu, " ")
    .trim()
    .slice(0, limits.name);
}

/** Finds a map's link in a pasted message. An invitation without an address is taken to be for `here`. */
export function linkIn(text: string, here: string): URL | undefined {
  const invitation = /^#?([\w-]{20,}(?:&\S*)?)$/.exec(text.trim())?.[1];
  const found = invitation ? `${here}#${invitation}` : /https?:\/\/[^\s#]+#[\w-]+(?:&\S*[\w/%])?/i.exec(text)?.[0];
  try {
    return found ? new URL(found) : undefined;
  } catch {
    return undefined;
  }
}
