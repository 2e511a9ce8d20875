/** A question's `name` is its id and the property that takes its answers. It stays when the question is reworded. */

import type { Field, Layer } from "../api.ts";
import { accuracyProperty } from "./properties.ts";
import { limits } from "./settings.ts";

/** The page writes these into a report by itself. */
export const reservedNames = ["time", accuracyProperty];

/** Names a new question after its label, so that columns can be read, but never as one that is `taken`. */
export function nameFor(label: string, taken: string[]): string {
  const wanted = label.slice(0, limits.name).trim();
  const used = new Set([...taken, ...reservedNames]);
  let name = wanted;
  for (let n = 2; name && used.has(name); n++) name = `${wanted.slice(0, limits.name - 4)} ${n}`;
  return name;
}

/** A layer, one of its questions, or one of that question's choices. */
export interface Removal {
  layer: Layer;
  field?: Field;
  choice?: string;
}

/** What `after` no longer offers. A question that takes another type of answer counts as removed. */
export function removals(before: Layer[], after: Layer[]): Removal[] {
  return before.flatMap((layer): Removal[] => {
    const next = after.find(({ id }) => id === layer.id);
    if (!next) return [{ layer }];
    return layer.fields.flatMap((field): Removal[] => {
      const kept = next.fields.find(({ name, type }) => name === field.name && type === field.type);
      if (!kept) return [{ layer, field }];
      const gone = field.choices?.filter((choice) => !kept.choices?.includes(choice)) ?? [];
      return gone.map((choice) => ({ layer, field, choice }));
    });
  });
}
