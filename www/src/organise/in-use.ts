/** Asks the organiser before the settings lose something that reports on the map use. */

import type { Condition, Field } from "../api.ts";
import { t } from "../i18n/index.ts";
import { fieldLabel } from "../state/layers.ts";
import { type Removal, removals } from "../values/questions.ts";
import type { CheckedSettings } from "../values/settings.ts";
import { statusProperty } from "../values/statuses.ts";

/** A dialog cannot be scrolled everywhere. */
const maxListed = 8;

/** Gives false if the organiser thinks better of it. */
export async function confirmRemovals(before: CheckedSettings, after: CheckedSettings): Promise<boolean> {
  const statuses = before.statuses.filter(({ id }) => !after.statuses.some((kept) => kept.id === id));
  const lost = [
    ...removals(before.layers, after.layers).map((removal) => ({ name: nameOf(removal), users: usersOf(removal) })),
    ...statuses.map(({ name }) => ({ name, users: { where: [having(name)] } })),
  ];
  const lines: string[] = [];
  for (const { name, users } of lost) {
    if (lines.length === maxListed) {
      lines.push("…");
      break;
    }
    const { count, complete } = await window.quadring.count({ ...users, hidden: true });
    if (count > 0 || !complete) lines.push(t(count > 0 ? "settings.inUse" : "settings.maybeInUse", { name, count }));
  }
  return lines.length === 0 || confirm(`${lines.join("\n")}\n\n${t("settings.confirmRemove")}`);
}

const usersOf = ({ layer, field, choice }: Removal) => ({
  layer: layer.id,
  where: field ? [using(field, choice)] : [],
});

const having = (status: string): Condition => ({ property: statusProperty, op: "=", value: status });

function using({ name: property, type }: Field, choice?: string): Condition {
  if (!choice) return { property, op: "!=", value: null };
  // A list is searched as its JSON, where the quotes keep "Oak" from matching "Red Oak".
  return type === "multiple"
    ? { property, op: "contains", value: JSON.stringify(choice) }
    : { property, op: "=", value: choice };
}

const nameOf = ({ layer, field, choice }: Removal) =>
  [layer.name, field && fieldLabel(field), choice].filter(Boolean).join(" › ");
