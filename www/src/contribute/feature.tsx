/** The panel for one feature: what it says, how safely it is held, and what can be done with it. */

import { useEffect } from "preact/hooks";
import type { MapFeature } from "../api.ts";
import { t } from "../i18n/index.ts";
import { block, setHidden } from "../organise/moderate.ts";
import { selected, whole } from "../state/features.ts";
import { colourOf, featureLabel, layerOf, propertyLabel, valueLabel } from "../state/layers.ts";
import { atLeast, isMine, mayDelete, readOnly } from "../state/map.ts";
import { closePanel, openPanel, panel } from "../state/panel.ts";
import { Button, Swatch } from "../ui/controls.tsx";
import { Icon } from "../ui/icon.tsx";
import { Panel } from "../ui/panel.tsx";
import { usePolled } from "../ui/polled.ts";
import { asText, isPhoto, property, propertyNames } from "../values/properties.ts";
import { startDraft } from "./draft.ts";
import { PhotoView } from "./picture.tsx";
import { remove } from "./writes.ts";

export function FeaturePanel() {
  const feature = selected.value;
  useEffect(() => {
    if (!selected.value && panel.value === "feature") closePanel();
  }, [feature]);
  if (!feature) return null;

  const layer = layerOf(feature.quadring.layer);
  const names = new Set([...layer.fields.map(({ name }) => name), ...propertyNames([feature])]);
  const height = feature.geometry.type === "Point" ? feature.geometry.coordinates[2] : undefined;
  return (
    <Panel title={featureLabel(feature)}>
      <p class="row hint">
        <Swatch colour={colourOf(feature)} /> {layer.name}
        {feature.quadring.hidden && <span class="badge">{t("moderation.isHidden")}</span>}
      </p>
      <Holding key={feature.quadring.key} feature={feature} />
      <dl class="facts">
        {[...names].map((name) => {
          const value = property(feature, name);
          return (
            asText(value) !== "" && (
              <div key={name}>
                <dt>{propertyLabel(name)}</dt>
                <dd>
                  {isPhoto(value) ? <PhotoView photo={value} label={propertyLabel(name)} /> : valueLabel(name, value)}
                </dd>
              </div>
            )
          );
        })}
        {height !== undefined && (
          <div>
            <dt>{t("feature.height")}</dt>
            <dd>{height}</dd>
          </div>
        )}
      </dl>
      <Actions feature={feature} />
      {layer.credit && <p class="hint">{layer.credit}</p>}
    </Panel>
  );
}

function Holding({ feature }: { feature: MapFeature }) {
  const { value, error } = usePolled(() => window.quadring.network.locate(feature.quadring.key), [feature], 2000);
  const alone = value && value.devices <= 1;
  let text = t(error ? "held.unknown" : "held.checking");
  if (value) text = alone && isMine(feature) ? t("held.onlyHere") : t("held.devices", { count: value.devices });
  return (
    <div class={alone ? "callout warning" : "callout"}>
      <Icon name={alone ? "device" : "people"} />
      <p role="status">
        <strong>{text}</strong>
        {alone && isMine(feature) && <small>{t("held.onlyHereHint")}</small>}
      </p>
      <button type="button" class="link" onClick={() => openPanel("network")}>
        {t("held.where")}
      </button>
    </div>
  );
}

function Actions({ feature }: { feature: MapFeature }) {
  const { hidden, author } = feature.quadring;
  return (
    <div class="row">
      {isMine(feature) && !readOnly.value && (
        <Button icon="edit" onClick={async () => startDraft(feature.geometry.type, await whole(feature))}>
          {t("action.edit")}
        </Button>
      )}
      {atLeast("moderator") && (
        <Button icon="eye" onClick={() => setHidden(feature, !hidden)}>
          {t(hidden ? "moderation.restore" : "moderation.hide")}
        </Button>
      )}
      {atLeast("moderator") && !isMine(feature) && (
        <Button icon="shield" onClick={() => block(author)}>
          {t("moderation.block")}
        </Button>
      )}
      {mayDelete(feature) && (
        <Button icon="delete" kind="danger" onClick={async () => (await remove([feature])) && closePanel()}>
          {t("action.delete")}
        </Button>
      )}
    </div>
  );
}
