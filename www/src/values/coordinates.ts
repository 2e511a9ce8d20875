/** Reads a typed position: latitude first, unless letters say otherwise. */

import type { LonLat } from "../api.ts";

const number = String.raw`\d{1,3}(?:\.\d+)?`;
const angle = `[-+]?${number}(?: ?°(?: ?${number} ?'(?: ?${number} ?")?)?)?`;
const gap = "(?: ?[,;/] ?| )";
const forms = [
  `(${angle})${gap}(${angle})`,
  `(${angle} ?[NSEW])${gap}?(${angle} ?[NSEW])`,
  `([NSEW] ?${angle})${gap}?([NSEW] ?${angle})`,
].map((form) => new RegExp(`^${form}$`));

function tidy(text: string): string {
  const plain = text
    .replaceAll("º", "°")
    .normalize("NFKC")
    .toUpperCase()
    .replace(/[−–]/g, "-")
    .replace(/[′’]/g, "'")
    .replace(/''|”/g, '"')
    .replace(/[\s()]+/g, " ")
    .trim();
  // A comma is a decimal one only where something else parts the two numbers.
  return /[ ;/]/.test(plain) && !plain.includes(".") ? plain.replace(/(\d),(\d)/g, "$1.$2") : plain;
}

function degreesOf(text: string): number {
  const [degrees = 0, minutes = 0, seconds = 0] = text.match(/[\d.]+/g)?.map(Number) ?? [];
  if (minutes >= 60 || seconds >= 60) return Number.NaN;
  return (/[-SW]/.test(text) ? -1 : 1) * (degrees + minutes / 60 + seconds / 3600);
}

/** Gives nothing for a text that is no pair of angles, and "off-globe" for a pair that is no position. */
export function readCoordinates(text: string): LonLat | "off-globe" | undefined {
  const typed = tidy(text);
  // Some countries' postcodes look like this.
  if (/^\d+ \d+$/.test(typed)) return undefined;
  const [, first, second] = forms.map((form) => form.exec(typed)).find(Boolean) ?? [];
  if (!first || !second) return undefined;
  const [northing, easting] = /[EW]/.test(first) ? [second, first] : [first, second];
  if (/[EW]/.test(northing) || /[NS]/.test(easting)) return "off-globe";
  const [lat, lon] = [degreesOf(northing), degreesOf(easting)];
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? [lon, lat] : "off-globe";
}
