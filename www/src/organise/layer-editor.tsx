/** The editor for one layer and its form. A change to `undefined` removes the item. */

import type { Layer } from "../api.ts";
import { canColour } from "../forms/edits.ts";
import { FormEditor } from "../forms/form-editor.tsx";
import { t } from "../i18n/index.ts";
import { layers, propertyLabel } from "../state/layers.ts";
import { Button, Select, Swatch, TextInput } from "../ui/controls.tsx";
import { propertyNames } from "../values/properties.ts";
import { limits } from "../values/settings.ts";
import { asWritten } from "../values/statuses.ts";

export const replaced = <T,>(items: T[], index: number, item?: T) =>
  items.flatMap((old, i) => (i !== index ? [old] : item ? [item] : []));

export function LayerEditor({
  layer,
  open,
  hasStatuses,
  onChange,
}: {
  layer: Layer;
  open: boolean;
  hasStatuses: boolean;
  onChange: (layer?: Layer) => void;
}) {
  const change = (part: Partial<Layer>) => onChange({ ...layer, ...part });
  const inView = layers.value.find((group) => group.layer.id === layer.id)?.features ?? [];
  const unfit = layer.fields.filter((field) => !canColour(field)).map(({ name }) => name);
  const known = new Set([
    ...layer.fields.map(({ name }) => name),
    ...propertyNames(inView.map(asWritten)),
    layer.colourBy ?? "",
  ]);
  const colourable = [...known].filter((name) => name && !unfit.includes(name));

  return (
    <details class="editor" open={open}>
      <summary>
        <Swatch colour={layer.colour} /> {layer.name}
      </summary>
      <div class="stack">
        <div class="row end">
          <TextInput
            label={t("settings.layerName")}
            value={layer.name}
            onChange={(name) => change({ name })}
            maxLength={limits.name}
          />
          <input
            type="color"
            aria-label={t("settings.colour")}
            value={layer.colour}
            onInput={(event) => change({ colour: event.currentTarget.value })}
          />
        </div>
        <Select
          label={t("settings.colourBy")}
          value={layer.colourBy ?? ""}
          options={[
            ["", t(hasStatuses ? "followup.status" : "settings.oneColour")],
            ...colourable.map((name): [string, string] => [name, propertyLabel(name, [layer])]),
          ]}
          onChange={(colourBy) => change({ colourBy })}
        />
        <TextInput
          label={t("settings.credit")}
          value={layer.credit ?? ""}
          onChange={(credit) => change({ credit })}
          maxLength={limits.credit}
        />
        <FormEditor layer={layer} onChange={onChange} />
        <Button kind="danger" onClick={() => onChange()}>
          {t("settings.removeLayer")}
        </Button>
        <p class="hint">{t("settings.layerHint")}</p>
      </div>
    </details>
  );
}
