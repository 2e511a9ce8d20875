/** Changes to a layer's questions, which carry along the conditions and the colours that refer to them. */

import type { Field, Layer, ShowIf } from "../api.ts";
import { nameFor } from "../values/questions.ts";

/** A question in the editor. Saving drops what it has beyond a `Field`. */
export interface EditedField extends Field {
  /** Stays while its name follows its label. */
  key?: string;
  /** Its name is a file's, and does not follow its label. */
  imported?: boolean;
}

export const keyOf = ({ key, name }: EditedField) => key ?? name;

export const canColour = ({ type }: Field) => type !== "photo" && type !== "multiple";

export const dependsOn = ({ showIf }: Field, { name }: Field) => !!showIf?.some(({ question }) => question === name);

/** Rewrites the conditions on one question. */
function following(fields: Field[], source: Field, rewrite: (condition: ShowIf) => ShowIf[]): Field[] {
  return fields.map((field) =>
    dependsOn(field, source)
      ? { ...field, showIf: field.showIf?.flatMap((one) => (one.question === source.name ? rewrite(one) : one)) }
      : field,
  );
}

/** A published question keeps its name. Until then the name follows the label. */
export function changeField(layer: Layer, old: EditedField, part: Partial<Field>, published: string[]): Layer {
  const field: EditedField = { ...old, ...part, key: keyOf(old) };
  if (part.label !== undefined && !old.imported && !published.includes(old.name)) {
    const others = layer.fields.filter((other) => other !== old).map(({ name }) => name);
    // Conditions need a name to hold on to while the label is typed anew.
    const held = layer.fields.some((other) => dependsOn(other, old)) ? old.name : "";
    field.name = nameFor(part.label, [...published, ...others]) || held;
  }
  const [before, after] = rewordedChoice(old.choices, field.choices) ?? [];
  const fields = following(
    layer.fields.map((other) => (other === old ? field : other)),
    old,
    (one) => [
      {
        ...one,
        question: field.name,
        values: one.values?.map((value) => (value === before ? (after ?? value) : value)),
      },
    ],
  );
  const coloured = !!old.name && layer.colourBy === old.name;
  return { ...layer, fields, colourBy: !coloured ? layer.colourBy : canColour(field) ? field.name : undefined };
}

/** Typing within one line rewords a choice, unless it is on its way through the words of another. */
function rewordedChoice(oldLines: string[] = [], newLines: string[] = []): [string, string] | undefined {
  const [before, after] = [oldLines.map((line) => line.trim()), newLines.map((line) => line.trim())];
  const [line, second] = [...before.keys()].filter((i) => before[i] !== after[i]);
  if (before.length !== after.length || line === undefined || second !== undefined) return undefined;
  const [from = "", to = ""] = [before[line], after[line]];
  return after.includes(from) || before.includes(to) ? undefined : [from, to];
}

export function removeField(layer: Layer, field: Field): Layer {
  const others = layer.fields.filter((other) => other !== field);
  return withFields(
    layer,
    following(others, field, () => []),
  );
}

export function withFields(layer: Layer, fields: Field[]): Layer {
  const colours = (among: Field[]) => among.some((field) => field.name === layer.colourBy && canColour(field));
  return { ...layer, fields, colourBy: colours(layer.fields) && !colours(fields) ? undefined : layer.colourBy };
}

/** Exchanges two neighbours. */
export const swapFields = (layer: Layer, a: Field, b: Field): Layer => ({
  ...layer,
  fields: layer.fields.map((field) => (field === a ? b : field === b ? a : field)),
});
