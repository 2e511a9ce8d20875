/** Asks the organiser before the settings lose something that reports on the map use. */

import type { Condition, Field, Layer } from "../api.ts";
import { t } from "../i18n/index.ts";
import { fieldLabel } from "../state/layers.ts";
import { type Removal, removals } from "../values/questions.ts";

/** A dialog cannot be scrolled everywhere. */
const maxListed = 8;

/** Gives false if the organiser thinks better of it. */
export async function confirmRemovals(before: Layer[], after: Layer[]): Promise<boolean> {
  const lines: string[] = [];
  for (const removal of removals(before, after)) {
    if (lines.length === maxListed) {
      lines.push("…");
      break;
    }
    const { count, complete } = await usesOf(removal);
    const name = nameOf(removal);
    if (count > 0 || !complete) lines.push(t(count > 0 ? "settings.inUse" : "settings.maybeInUse", { name, count }));
  }
  return lines.length === 0 || confirm(`${lines.join("\n")}\n\n${t("settings.confirmRemove")}`);
}

function usesOf({ layer, field, choice }: Removal) {
  return window.quadring.count({ layer: layer.id, where: field ? [using(field, choice)] : [], hidden: true });
}

function using({ name: property, type }: Field, choice?: string): Condition {
  if (!choice) return { property, op: "!=", value: null };
  // A list is searched as its JSON, where the quotes keep "Oak" from matching "Red Oak".
  return type === "multiple"
    ? { property, op: "contains", value: JSON.stringify(choice) }
    : { property, op: "=", value: choice };
}

const nameOf = ({ layer, field, choice }: Removal) =>
  [layer.name, field && fieldLabel(field), choice].filter(Boolean).join(" › ");
