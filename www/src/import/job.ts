/** One import, from choosing files through their previews to publishing. Loaded with the first file. */

import { signal } from "@preact/signals";
import type { BBox, MapInfo } from "../api.ts";
import { holdPage } from "../offline/unsaved.ts";
import { failure } from "../peer/bridge.ts";
import { showBox } from "../state/camera.ts";
import { info, mapId, onMove, readOnly, settings } from "../state/map.ts";
import { closePanel, openPanel, panel } from "../state/panel.ts";
import { refreshStatus } from "../state/status.ts";
import { badInput, codeOf, say } from "../state/toast.ts";
import { download } from "../ui/download.ts";
import { unwrapBox, wrapBox } from "../values/geometry.ts";
import { Importer, type Option, type Options, type Preview } from "./importer.ts";
import { t as outcome } from "./job.strings.ts";
import { Ledger } from "./ledger.ts";
import { work } from "./progress.ts";
import { t } from "./strings.ts";

/** The worker holds a file several times over, and a tab has at most 4 GB. */
const maxMegabytes = 200;
export const maxLayerName = 40;

/** What becomes one layer. */
export interface Item {
  name: string;
  layer: string;
  options: Options;
  /** Stays while the file is read again. */
  preview?: Preview;
  reading: boolean;
}

export const items = signal<Item[]>([]);
/** This tab's imports, which can still be undone. */
export const finished = signal<Ledger[]>([]);

let importer: Importer | undefined;
let publishing = false;

export const isReady = ({ preview, reading }: Item) => !reading && (preview?.count ?? 0) > 0;

onMove(() => {
  importer?.stop();
  discard();
  finished.value = [];
});
panel.subscribe((open) => open === "import" || discard());

/** Drops the files that have not been published. */
function discard() {
  if (!publishing) importer?.stop();
  items.value = [];
}

function update(index: number, change: Partial<Item>) {
  items.value = items.value.map((item, at) => (at === index ? { ...item, ...change } : item));
}

/** Shows a step's progress, with a way to cancel it. */
async function during<T>(label: string, step: Promise<T>): Promise<T> {
  const cancel = () => {
    importer?.stop();
    discard();
  };
  work.value = { label, cancel };
  try {
    return await step;
  } finally {
    if (work.value?.cancel === cancel) work.value = undefined;
  }
}

export async function choose(files: File[]) {
  if (readOnly.value) throw failure(readOnly.value === "closed" ? "closed" : "forbidden", "");
  if (publishing) throw badInput(t("busy"));
  if (work.value?.exporting) throw badInput(t("busy"));
  discard();
  openPanel("import");
  importer = new Importer((fraction) => {
    work.value &&= { ...work.value, fraction };
  });
  const found = await during(t("reading", { name: files[0]?.name ?? "" }), open(importer, files));
  items.value = found.map(({ name, photos }) => {
    const stem = photos > 0 ? t("photoLayer") : name.replace(/\.[^.]*$/, "") || name;
    const layer = [...stem].slice(0, maxLayerName).join("");
    return { name: photos > 1 ? t("photos", { count: photos }) : name, layer, options: {}, reading: true };
  });
  for (const index of found.keys()) await read(index, {});
}

async function open(by: Importer, files: File[]) {
  const [first] = files;
  const layers = first && files.length === 1 && (await by.openExport(first));
  if (layers) return layers;
  if (files.reduce((sum, { size }) => sum + size, 0) > maxMegabytes * 1e6) {
    throw badInput(t("tooLarge", { limit: maxMegabytes }));
  }
  return by.open(files);
}

async function read(index: number, options: Options) {
  const item = items.value[index];
  if (!importer || !item) return;
  update(index, { options, reading: true });
  const preview = await during(t("reading", { name: item.name }), importer.read(index, options));
  // A later choice is on its way.
  if (items.value[index]?.options !== options) return;
  update(index, { preview, reading: false });
  if (preview.home?.name && !item.preview?.home) rename(index, preview.home.name);
  if (preview.count > 0) showBox(withMargin(preview.extent));
}

/** Keeps the outermost features clear of the map's edges and controls. */
function withMargin(box: BBox): BBox {
  const [west, south, east, north] = unwrapBox(box);
  const [x, y] = [(east - west) / 10, (north - south) / 3];
  return wrapBox([west - x, Math.max(south - y, -90), east + x, Math.min(north + y, 90)]);
}

/** What is no longer settled once an option has changed. */
const voided: Partial<Record<Option, Option[]>> = {
  sheet: ["lon", "lat", "wkt"],
  delimiter: ["lon", "lat", "wkt"],
  wkt: ["lon", "lat"],
  lon: ["wkt"],
  lat: ["wkt"],
};

export function settle(index: number, option: Option, value: string) {
  const options = { ...items.value[index]?.options, [option]: value };
  for (const other of voided[option] ?? []) delete options[other];
  return read(index, options);
}

export const rename = (index: number, layer: string) => update(index, { layer });

export async function saveSkipped(index: number) {
  if (importer) download(`${items.value[index]?.layer}-skipped.txt`, await importer.skipped(index));
}

/** An export goes to the layer that has the name in its preview. */
function layerId({ layer, preview }: Item): string {
  if (!preview?.home) return layer;
  return [preview.home, ...settings.value.layers].find(({ name }) => name === layer)?.id ?? layer;
}

/** Gives how many of an export's features the layer has already. */
async function publishOne(from: Importer, index: number, item: Item, map: MapInfo, ledger: Ledger) {
  const layer = layerId(item);
  const present = item.preview?.home ? [await from.until(window.quadring.geojson({ layer, hidden: true }))] : [];
  const already = await from.publish(index, layer, map, new Blob(present), (write) => ledger.store(layer, write));
  await from.until(ledger.drained());
  return already;
}

export async function publish() {
  const [from, map] = [importer, info.value];
  if (!from || !map) return;
  const chosen = [...items.value.entries()].filter(([, item]) => isReady(item));
  const ledger = new Ledger([...new Set(chosen.map(([, { layer }]) => layer))], (cause) => from.stop(cause));
  const release = holdPage();
  publishing = true;
  closePanel();
  try {
    let already = 0;
    for (const [index, item] of chosen) {
      already += await during(t("importing", { name: item.name }), publishOne(from, index, item, map, ledger));
    }
    const added = t("imported", { count: ledger.count, layer: ledger.name });
    const left = outcome("already", { count: already });
    if (ledger.empty) say(left);
    else say(already > 0 ? outcome("both", { added, left }) : added, () => undo(ledger));
  } catch (error) {
    if (codeOf(error) !== "cancelled" || ledger.empty) throw error;
    say(t("stopped", { count: ledger.count }), () => undo(ledger));
  } finally {
    publishing = false;
    from.stop();
    if (!ledger.empty && mapId.value === map.id) finished.value = [ledger, ...finished.value];
    release();
    refreshStatus();
  }
}

export async function undo(ledger: Ledger) {
  if (work.value) throw badInput(t("busy"));
  const release = holdPage();
  const show = (fraction?: number) => {
    work.value = { label: t("removing", { layer: ledger.name }), fraction };
  };
  try {
    show();
    await ledger.undo(show);
    finished.value = finished.value.filter((other) => other !== ledger);
    say(t("removed", { layer: ledger.name }));
  } finally {
    work.value = undefined;
    release();
    refreshStatus();
  }
}
