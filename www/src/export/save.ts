/** Turns answers into downloads. They stay text throughout, so that no number is rounded. */

import type { Question } from "../api.ts";
import { exportFile, exportFormats } from "../import/export.ts";
import { fileName } from "../state/map.ts";
import { download } from "../ui/download.ts";

async function save(format: string, questions: Question[]) {
  const layers = [];
  for (const question of questions) {
    layers.push({ name: question.layer ?? "", geojson: new Blob([await window.quadring.geojson(question)]) });
  }
  const extension = exportFormats.find(({ name }) => name === format)?.extension ?? "";
  download(fileName(extension), await exportFile(format, layers));
}

export const saveAnswer = (question: Question) => save("csv", [question]);

/** Asks layer by layer, so that the file can say which each feature is in. */
export async function saveLayers(format: string, area: Question, layer: string) {
  const ids = layer ? [layer] : (await window.quadring.layers()).map(({ id }) => id);
  await save(
    format,
    ids.map((id) => ({ ...area, layer: id })),
  );
}
