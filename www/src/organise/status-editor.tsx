/** The editor for the statuses that moderators can give a report. */

import { useState } from "preact/hooks";
import { MoveButton } from "../forms/field-editor.tsx";
import { t as common } from "../i18n/index.ts";
import { Button, IconButton, Swatch } from "../ui/controls.tsx";
import { randomId } from "../values/properties.ts";
import { type CheckedStatus, limits, paletteColour } from "../values/settings.ts";
import { replaced } from "./layer-editor.tsx";
import { t } from "./status.strings.ts";

interface Props {
  statuses: CheckedStatus[];
  onChange: (statuses: CheckedStatus[]) => void;
}

export function StatusEditor({ statuses, onChange }: Props) {
  const [open, setOpen] = useState(false);
  function add() {
    onChange([...statuses, { id: randomId(), name: "", colour: paletteColour(statuses.length + 1) }]);
  }
  function swap(i: number, j: number) {
    const [a, b] = [statuses[i], statuses[j]];
    if (a && b) onChange(replaced(replaced(statuses, i, b), j, a));
  }
  return (
    <details class="editor" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        {t("title")}
        {statuses.slice(0, 8).map(({ id, colour }) => (
          <Swatch key={id} colour={colour} />
        ))}
      </summary>
      {open && (
        <div class="stack">
          <p class="hint">{t("hint")}</p>
          {statuses.map((status, i) => {
            const title = t("number", { number: i + 1 });
            const change = (part: Partial<CheckedStatus>) => onChange(replaced(statuses, i, { ...status, ...part }));
            return (
              <fieldset key={status.id} class="question stack" aria-label={title}>
                <div class="row question-head">
                  <small class="grow">{title}</small>
                  <MoveButton way="up" disabled={i === 0} onMove={() => swap(i, i - 1)} />
                  <MoveButton way="down" disabled={i === statuses.length - 1} onMove={() => swap(i, i + 1)} />
                  <IconButton icon="delete" label={t("remove")} onClick={() => onChange(replaced(statuses, i))} />
                </div>
                <div class="row">
                  <input
                    type="text"
                    class="grow"
                    aria-label={common("property.name")}
                    value={status.name}
                    maxLength={limits.status}
                    onInput={({ currentTarget }) => change({ name: currentTarget.value })}
                  />
                  <input
                    type="color"
                    aria-label={common("settings.colour")}
                    value={status.colour}
                    onInput={({ currentTarget }) => change({ colour: currentTarget.value })}
                  />
                </div>
              </fieldset>
            );
          })}
          <Button icon="plus" disabled={statuses.length >= limits.statuses} onClick={add}>
            {t("add")}
          </Button>
        </div>
      )}
    </details>
  );
}

/** What keeps a list from being saved, if anything. */
export function faultIn(statuses: CheckedStatus[]): string | undefined {
  const names = statuses.map(({ name }) => name.trim());
  if (names.includes("")) return t("unnamed", { number: names.indexOf("") + 1 });
  const name = names.find((name, i) => names.indexOf(name) !== i);
  return name && t("twice", { name });
}
