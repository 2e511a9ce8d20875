/** Shows a report's status, and lets moderators set it. */

import { useState } from "preact/hooks";
import type { MapFeature } from "../api.ts";
import { t } from "../i18n/index.ts";
import { atLeast, settings, statusOf } from "../state/map.ts";
import { setStatus } from "../state/moderate.ts";
import { attempt } from "../state/toast.ts";
import { Select, Swatch } from "../ui/controls.tsx";

export function StatusBadge({ feature }: { feature: MapFeature }) {
  const status = statusOf(feature);
  if (!status) return null;
  return (
    <span class="status-badge">
      <Swatch colour={status.colour} /> {status.name}
    </span>
  );
}

/** Stands for no one status in a list. No id is this long. */
export const anyStatus = "*".repeat(61);

export const statusOptions = (): [string, string][] => [
  ["", t("followup.none")],
  ...settings.value.statuses.map(({ id, name }): [string, string] => [id, name]),
];

interface Props {
  label: string;
  features: MapFeature[];
  onSet?: () => void;
}

export function StatusPicker({ label, features, onSet }: Props) {
  // It shows what was asked for while that is under way, and the truth afterwards.
  const [asked, setAsked] = useState<string>();
  if (!atLeast("moderator") || settings.value.statuses.length === 0) return null;
  const [shared = "", ...others] = new Set(features.map((feature) => statusOf(feature)?.id ?? ""));
  const mixed: [string, string][] = others.length > 0 ? [[anyStatus, t("followup.mixed")]] : [];
  async function choose(id: string) {
    if (id === anyStatus) return;
    setAsked(id);
    await attempt(() => setStatus(features, id, onSet));
    setAsked((latest) => (latest === id ? undefined : latest));
  }
  return (
    <Select
      label={label}
      value={asked ?? mixed[0]?.[0] ?? shared}
      options={[...mixed, ...statusOptions()]}
      onChange={choose}
    />
  );
}
