/** The list of layers. */

import type { Layer } from "../api.ts";
import { formatNumber, t } from "../i18n/index.ts";
import { layers, propertyLabel, switchedOff } from "../state/layers.ts";
import { atLeast } from "../state/map.ts";
import { openPanel } from "../state/panel.ts";
import type { Symbols } from "../state/symbols.ts";
import { Button, Swatch } from "../ui/controls.tsx";
import { Panel } from "../ui/panel.tsx";

export function LayersPanel() {
  function toggle(id: string, on: boolean) {
    switchedOff.value = on ? switchedOff.value.filter((other) => other !== id) : [...switchedOff.value, id];
  }
  return (
    <Panel title={t("layers.title")}>
      {layers.value.length === 0 && <p class="hint">{t("table.empty")}</p>}
      {layers.value.map(({ layer, features, legend }) => (
        <div key={layer.id}>
          <label class="switch">
            <Swatch colour={layer.colour} />
            <span>{layer.name}</span>
            <small>{formatNumber(features.length)}</small>
            <input
              type="checkbox"
              checked={!switchedOff.value.includes(layer.id)}
              onChange={(event) => toggle(layer.id, event.currentTarget.checked)}
            />
          </label>
          <Classes layer={layer} legend={legend} />
          {layer.credit && <p class="hint">{layer.credit}</p>}
        </div>
      ))}
      {atLeast("owner") && (
        <Button icon="settings" onClick={() => openPanel("settings")}>
          {t("settings.title")}
        </Button>
      )}
    </Panel>
  );
}

export function Classes({ layer, legend }: { layer: Layer; legend: Symbols["legend"] }) {
  if (legend.length === 0) return null;
  return (
    <div class="classes">
      <strong>{layer.colourBy ? propertyLabel(layer.colourBy, [layer]) : t("followup.status")}</strong>
      {legend.map(({ label, colour }) => (
        <span key={label} class="key">
          <Swatch colour={colour} /> <span>{label}</span>
        </span>
      ))}
    </div>
  );
}
