/**
 * Turns answers into downloads, with the importer's writers, so that the page and the command line agree.
 * Answers stay text throughout, so that no number is rounded.
 */

import { signal } from "@preact/signals";
import type { Question } from "../api.ts";
import { type Exported, type ExportOptions, type FollowUp, Importer, type Request } from "../import/importer.ts";
import { work } from "../import/progress.ts";
import { holdPage } from "../offline/unsaved.ts";
import { fileName, onMove } from "../state/map.ts";
import { badInput, toast } from "../state/toast.ts";
import { download } from "../ui/download.ts";
import { Spool } from "./spool.ts";
import { t } from "./strings.ts";

/** By format, which is also the file's extension. */
export const mediaTypes = {
  geojson: "application/geo+json",
  zip: "application/zip",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  csv: "text/csv",
  gpx: "application/gpx+xml",
  kml: "application/vnd.google-earth.kml+xml",
  geojsonl: "application/x-ndjson",
};
export type Format = keyof typeof mediaTypes;

export const dialects = { commas: {}, decimalComma: { decimalComma: true }, semicolons: { semicolons: true } };
/** Chosen under Export, it also holds for saved answers. */
export const dialect = signal<keyof typeof dialects>("commas");

onMove(() => work.value?.exporting && work.value.cancel?.());

/** Gives a warning of what the file lacks or Excel would cut off, or "". */
async function save(format: Format, questions: () => Promise<Question[]>, options: ExportOptions) {
  if (work.value) throw badInput(t("busy"));
  // "Cancelled" would seem to be about this file.
  if (!toast.value?.undo) toast.value = undefined;
  const name = fileName(`.${format}`);
  const importer = new Importer((fraction) => {
    work.value &&= { ...work.value, fraction };
  });
  const [spool, release] = [new Spool(), holdPage()];
  work.value = { label: t("saving", { name }), cancel: () => importer.stop(), exporting: true };
  async function serve(request: Request) {
    if (request.kind === "piece") return spool.add(request.buffers[0]).then(() => "");
    return window.quadring.attachment(request.details).catch(({ message }: Error) => message);
  }
  try {
    const asked = await importer.until(questions());
    const texts = [];
    for (const question of asked) texts.push(new Blob([await importer.until(window.quadring.geojson(question))]));
    const ids = asked.map(({ layer }) => layer ?? "");
    const followUp = await importer.until(followUpOf(format === "zip" || format === "xlsx" ? asked : []));
    const report = await importer.export(
      format,
      { ...dialects[dialect.value], ...options },
      ids,
      texts,
      followUp,
      serve,
    );
    download(name, await importer.until(spool.finish(mediaTypes[format])));
    return warningOf(report);
  } catch (error) {
    await spool.discard();
    throw (error as Error).name === "QuotaExceededError" ? badInput(t("noRoom")) : error;
  } finally {
    importer.stop();
    work.value = undefined;
    release();
  }
}

async function followUpOf(questions: Question[]): Promise<FollowUp> {
  const threads = await Promise.all(questions.map((question) => window.quadring.threads(question)));
  let statuses: string[] = [];
  // It calls back at once, with the list that the answers' statuses come from.
  const stop = window.quadring.watchMap(({ settings }) => {
    statuses = settings.statuses?.map(({ name }) => name) ?? [];
  });
  stop();
  return { statuses, threads: threads.flat() };
}

function warningOf(report: Exported): string {
  const { longCells, longColumn, extraRows, cut, sheets = [], missing, incompleteThreads } = report;
  const sentences = [];
  if (missing) sentences.push(t("missing", { count: missing.length }));
  if (incompleteThreads) sentences.push(t("missingReplies", { count: incompleteThreads }));
  if (longCells) sentences.push(t(cut ? "cutCells" : "longCells", { count: longCells, column: longColumn }));
  if (extraRows) sentences.push(t("extraRows", { count: extraRows }));
  if (longCells || extraRows) sentences.push(t(cut ? "zipIsWhole" : "fileIsWhole"));
  for (const { layer, names } of sheets) {
    sentences.push(t(names.length > 1 ? "sheetsSplit" : "sheetRenamed", { layer, sheets: names.join(", ") }));
  }
  return sentences.join(" ");
}

export async function saveAnswer(question: Question) {
  const warning = await save("csv", async () => [question], {});
  // As a failure, it stays until it has been read.
  if (warning) toast.value = { text: warning, failed: true };
}

/** Asks layer by layer, so that the file can say which each feature is in. */
export function saveLayers(format: Format, area: Question, layer: string, options: ExportOptions) {
  async function questions() {
    const ids = layer ? [layer] : (await window.quadring.layers()).map(({ id }) => id);
    return ids.map((id) => ({ ...area, layer: id }));
  }
  return save(format, questions, options);
}
