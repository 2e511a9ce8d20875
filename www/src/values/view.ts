/** A view of the map, and its form in a link. */

import type { BBox, LonLat } from "../api.ts";
import { unwrapBox, wrapLongitude } from "./geometry.ts";

export interface View {
  centre: LonLat;
  zoom: number;
}

/** The world's width at zoom 0. */
const worldPixels = 512;
const phonePixels = { width: 360, height: 640 };
const edgeLatitude = 85;
const maxFittedZoom = 18;

/** Gives `view=ZOOM/LATITUDE/LONGITUDE`, exact to a pixel: more digits would only make a QR code denser. */
export function writeView({ centre: [lon, lat], zoom }: View): string {
  const digits = Math.ceil(Math.log10((worldPixels * 2 ** zoom) / 360));
  const short = (value: number, digits: number) => Number(value.toFixed(Math.min(Math.max(digits, 0), 6)));
  return `view=${short(zoom, 2)}/${short(lat, digits)}/${short(lon, digits)}`;
}

export function readView(link: string): View | undefined {
  const match = /&view=([\d.]+)\/(-?[\d.]+)\/(-?[\d.]+)/.exec(link);
  const [zoom = Number.NaN, lat = 0, lon = 0] = match?.slice(1).map(Number) ?? [];
  return zoom <= 24 && Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { centre: [lon, lat], zoom } : undefined;
}

/** The view that shows a whole box on a phone, and so on any screen. */
export function viewOf(box: BBox): View {
  const [west, south, east, north] = unwrapBox(box);
  const [bottom, top] = [mercator(south), mercator(north)];
  const across = Math.min(
    (phonePixels.width * 360) / (east - west),
    (phonePixels.height * 2 * Math.PI) / (top - bottom),
  );
  return {
    centre: [wrapLongitude((west + east) / 2), (Math.atan(Math.sinh((bottom + top) / 2)) * 180) / Math.PI],
    zoom: Math.min(Math.max(Math.log2(across / worldPixels), 0), maxFittedZoom),
  };
}

const mercator = (lat: number) =>
  Math.asinh(Math.tan((Math.min(Math.max(lat, -edgeLatitude), edgeLatitude) * Math.PI) / 180));

/** Whether a map would open on continents, where nobody finds their street. */
export const isWorldwide = (view: View | undefined) => !view || view.zoom < 3;
