/** Turns a draft into a feature on the map. */

import { batch } from "@preact/signals";
import type { Geometry } from "geojson";
import type { Field, Layer } from "../api.ts";
import { t } from "../i18n/index.ts";
import { showFeature } from "../state/panel.ts";
import { badInput } from "../state/toast.ts";
import { askToPersist } from "../storage/persistence.ts";
import { asFeature, firstPosition } from "../values/geometry.ts";
import { accuracyProperty, photoNames } from "../values/properties.ts";
import { answerTo, type Shot, shownFields, slotOf } from "./answers.ts";
import { allDrafts, type Draft, draft, dropDraft, privacySaid, saving, sketching } from "./draft.ts";
import { attachPhoto, photosReady } from "./photo.ts";
import { save } from "./writes.ts";

export const formOf = ({ forms, layer }: Draft): Layer | undefined =>
  forms?.find(({ id }) => id === layer) ?? forms?.[0];

/** The draft goes only once the peer has the feature. */
export async function submitDraft(id: string) {
  if (saving.value.includes(id)) return;
  sketching.value?.finish?.();
  saving.value = [...saving.value, id];
  try {
    await photosReady();
    await putOnMap(id);
  } finally {
    saving.value = saving.value.filter((other) => other !== id);
  }
}

async function putOnMap(id: string) {
  const finished = allDrafts.value.find((one) => one.id === id);
  const form = finished && formOf(finished);
  if (!form) return;
  const { geometry, shape, original } = finished;
  if (!geometry) throw badInput(t(shape === "Point" ? "place.tap" : "place.draw"));
  askToPersist();
  const feature = asFeature(geometry, await propertiesOf(finished, form.fields, geometry));
  const saved = await save({ ...feature, id: original?.id ?? id }, form.id, original);
  batch(() => {
    const stillOpen = draft.value?.id === id;
    privacySaid.value = true;
    dropDraft(id);
    if (saved && stillOpen) showFeature(saved);
  });
}

async function propertiesOf(finished: Draft, fields: Field[], geometry: Geometry) {
  const { answers, original, begunAt, accuracyMetres } = finished;
  const asked = fields.some(({ name }) => name === accuracyProperty);
  const placed: [string, unknown][] =
    asked || geometry === original?.geometry ? [] : [[accuracyProperty, accuracyMetres && Math.ceil(accuracyMetres)]];
  const shown = shownFields(fields, answers, original);
  const answered = await Promise.all(
    fields
      .filter((field) => answers.has(slotOf(field)) || !shown.includes(field))
      .map(async (field): Promise<[string, unknown][]> => {
        // An edit that hides a question takes its earlier answer away.
        const answer = shown.includes(field) ? answerTo(field, answers) : undefined;
        if (field.type !== "photo") return [[field.name, answer]];
        const shots = (answer ?? []) as Shot[];
        const photos = await Promise.all(shots.map((shot) => attachPhoto(shot, firstPosition(geometry))));
        return photoNames(field.name).map((name, i) => [name, photos[i]]);
      }),
  );
  const before = original
    ? Object.entries(original.properties ?? {})
    : [["time", new Date(begunAt).toISOString()] as const];
  const properties = new Map<string, unknown>([...before, ...answered.flat(), ...placed]);
  return Object.fromEntries([...properties].filter(([, value]) => value !== undefined));
}
