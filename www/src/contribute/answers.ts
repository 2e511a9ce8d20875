/** What has been entered in a form, and how it becomes a feature's properties. */

import type { Field, Layer, MapFeature } from "../api.ts";
import { layerOf, plainForm } from "../state/layers.ts";
import { holds, listOf, shownAmong } from "../values/conditions.ts";
import { maxPhotos, type Photo, photosOf, property, questionOf } from "../values/properties.ts";

/** A photo that is on this device alone, under this key. */
export interface NewPhoto {
  key: string;
}
export type Shot = Photo | NewPhoto;

export type Answer = string | number | bigint | boolean | string[] | Shot[] | undefined;
/** By `slotOf`. An edit has only the answers that it changes, and `undefined` for those that it clears. */
export type Answers = Map<string, Answer>;

/** An answer goes along to another layer's form where that asks the same. */
export const slotOf = ({ type, name }: Field) => `${type} ${name}`;

export const hasAnswers = (answers: Answers, editing: boolean) =>
  editing ? answers.size > 0 : [...answers.values()].some((answer) => answer !== undefined);

export function answerTo(field: Field, answers: Answers, original?: MapFeature): unknown {
  if (!answers.has(slotOf(field))) {
    return original && (field.type === "photo" ? photosOf(original, field.name) : property(original, field.name));
  }
  const answer = answers.get(slotOf(field));
  if (!field.choices) return answer;
  const made = field.choices.filter((choice) => listOf(answer).includes(choice));
  return field.type === "multiple" && made.length > 0 ? made : made[0];
}

/** The questions that the answers so far call for. A hidden one keeps its answer in the draft, in case it returns. */
export const shownFields = (fields: Field[], answers: Answers, original?: MapFeature) =>
  shownAmong(fields, (field) => answerTo(field, answers, original));

/** The first question of a type that everyone is asked. */
export const firstOfType = (fields: Field[], wanted: Field["type"]) =>
  fields.find(({ type, showIf }) => type === wanted && !showIf);

const notePhoto: Field = { name: "photo", type: "photo" };
/** What can be noted on a map whose own form has not come. */
export const noteForm: Field[] = [{ name: "note", type: "text" }, notePhoto];

/** Moves a note into each form's first question of the same type. A form without one is given the note's own. */
export function pour(note: Answers, layers: [Layer, ...Layer[]]) {
  const noted = noteForm.filter((field) => note.get(slotOf(field)) !== undefined);
  const answers: Answers = new Map();
  const forms = layers.map((layer) => {
    const fields = [...layer.fields];
    for (const source of noted) {
      let target = firstOfType(fields, source.type);
      if (!target) {
        target = fields.some(({ name }) => name === source.name) ? { ...source, name: `${source.name} 2` } : source;
        fields.push(target);
      }
      answers.set(slotOf(target), note.get(slotOf(source)));
    }
    return { ...layer, fields };
  });
  return { answers, forms: forms as typeof layers };
}

/** Adds a photo whose question went while it was being taken or shrunk, as if it were a note's. */
export function pourPhoto(photo: NewPhoto, before: Answers, layers: [Layer, ...Layer[]]) {
  const { answers: poured, forms } = pour(new Map([[slotOf(notePhoto), [photo]]]), layers);
  const answers = new Map(before);
  for (const slot of poured.keys()) {
    answers.set(slot, [...((before.get(slot) ?? []) as Shot[]), photo].slice(0, maxPhotos));
  }
  return { answers, forms };
}

/** A feature from a file, or from a layer that was removed, has no form, so its own properties make one. */
export function editingForm(original: MapFeature): Layer {
  const layer = layerOf(original.quadring.layer);
  if (layer.fields.length > 0) return { ...layer, fields: admitting(original, layer.fields) };
  const own = Object.entries(original.properties ?? {}).flatMap(([name, value]): Field[] => {
    if (typeof value === "number" || typeof value === "bigint") return [{ name, type: "number" }];
    if (typeof value === "string") return [{ name, type: "text" }];
    if (typeof value === "boolean") return [{ name, type: "boolean" }];
    return questionOf(name) === name && photosOf(original, name).length > 0 ? [{ name, type: "photo" }] : [];
  });
  return { ...layer, fields: own.length > 0 ? own : plainForm };
}

/** What a report says stays allowed, whatever the organiser has changed since. Else any edit would cost it an answer. */
function admitting(original: MapFeature, fields: Field[]): Field[] {
  return fields.map((field) => {
    const made = property(original, field.name);
    if (made === undefined || made === null) return field;
    const showIf = field.showIf?.filter((condition) => holds(condition, property(original, condition.question)));
    const widened = { ...field, showIf: showIf?.length ? showIf : undefined };
    if (field.choices) {
      const own = listOf(made).filter((choice) => typeof choice === "string");
      widened.choices = [...new Set([...field.choices, ...own])];
    }
    if (field.type === "number" && (typeof made === "number" || typeof made === "bigint")) {
      if (field.min !== undefined) widened.min = Math.min(field.min, Number(made));
      if (field.max !== undefined) widened.max = Math.max(field.max, Number(made));
      widened.whole &&= Number.isInteger(Number(made));
    }
    return widened;
  });
}
