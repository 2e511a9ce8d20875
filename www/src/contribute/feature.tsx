/** The panel for one feature: what it says, how safely it is held, and what can be done with it. */

import { useEffect, useState } from "preact/hooks";
import type { MapFeature } from "../api.ts";
import { Replies } from "../followup/replies.tsx";
import { StatusBadge, StatusPicker } from "../followup/status.tsx";
import { t } from "../i18n/index.ts";
import { sharedAddressOf } from "../state/address.ts";
import { identityOf, isRounded, selected, whole } from "../state/features.ts";
import { colourOf, featureLabel, layerOf, propertyLabel, valueLabel } from "../state/layers.ts";
import { atLeast, isMine, mayDelete, readOnly } from "../state/map.ts";
import { block, setHidden } from "../state/moderate.ts";
import { holdingOf } from "../state/my-reports.ts";
import { keeperAway } from "../state/online.ts";
import { closePanel, openPanel, panel } from "../state/panel.ts";
import { reportInvitation } from "../state/report-link.ts";
import { persistent } from "../storage/persistence.ts";
import { Button, Swatch } from "../ui/controls.tsx";
import { Icon } from "../ui/icon.tsx";
import { LinkBox } from "../ui/link-box.tsx";
import { Panel } from "../ui/panel.tsx";
import { usePolled } from "../ui/polled.ts";
import { firstPosition } from "../values/geometry.ts";
import { asText, isPhoto, photoNames, property, propertyNames } from "../values/properties.ts";
import { asWritten } from "../values/statuses.ts";
import { startDraft } from "./draft.ts";
import { PhotoView } from "./picture.tsx";
import { remove } from "./writes.ts";

export function FeaturePanel() {
  const feature = selected.value;
  const exact = useExact(feature);
  useEffect(() => {
    if (!selected.value && panel.value === "feature") closePanel();
  }, [selected.value]);
  if (!feature || !exact) return null;

  const written = asWritten(exact);
  const layer = layerOf(feature.quadring.layer);
  const names = new Set([
    ...layer.fields.flatMap(({ name, type }) => (type === "photo" ? photoNames(name) : name)),
    ...propertyNames([written]),
  ]);
  const height = feature.geometry.type === "Point" ? feature.geometry.coordinates[2] : undefined;
  return (
    <Panel title={featureLabel(feature)}>
      <p class="row hint">
        <Swatch colour={colourOf(feature)} /> {layer.name}
        <StatusBadge feature={feature} />
        {feature.quadring.hidden && <span class="badge">{t("moderation.isHidden")}</span>}
      </p>
      <Holding key={`holding ${feature.quadring.key}`} feature={feature} />
      <dl class="facts">
        {[...names].map((name) => {
          const value = property(written, name);
          return (
            asText(value) !== "" && (
              <div key={name}>
                <dt>{propertyLabel(name, [layer])}</dt>
                <dd>
                  {isPhoto(value) ? (
                    <PhotoView photo={value} label={propertyLabel(name, [layer])} />
                  ) : (
                    valueLabel(name, value)
                  )}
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
      <StatusPicker key={feature.quadring.key} label={t("followup.status")} features={[feature]} />
      <Actions feature={feature} />
      <Replies key={identityOf(feature)} feature={feature} />
      <ReportLink feature={exact} />
      {layer.credit && <p class="hint">{layer.credit}</p>}
    </Panel>
  );
}

/** Reads a feature again where the view's copy has rounded an integer. */
function useExact(feature?: MapFeature) {
  const [exact, setExact] = useState<MapFeature>();
  useEffect(() => {
    if (feature && isRounded(feature)) whole(feature).then(setExact, console.warn);
  }, [feature]);
  return exact && feature?.quadring.key === exact.quadring.key ? exact : feature;
}

function ReportLink({ feature }: { feature: MapFeature }) {
  const { id, geometry, quadring } = feature;
  const link = sharedAddressOf(reportInvitation({ ...quadring, id: String(id), at: firstPosition(geometry) }));
  return (
    <details class="report-link" onToggle={({ currentTarget }) => currentTarget.scrollIntoView({ block: "nearest" })}>
      <summary>{t("reports.link")}</summary>
      <div class="stack">
        <LinkBox link={link} title={featureLabel(feature)} />
        <p class="hint">{t(atLeast("contributor") ? "share.contributorHint" : "share.viewerHint")}</p>
      </div>
    </details>
  );
}

function Holding({ feature }: { feature: MapFeature }) {
  const { value, error } = usePolled(() => holdingOf(feature), [feature.quadring.key], 2000);
  const alone = value && !value.kept && value.devices <= 1;
  let text = t(error ? "held.unknown" : "held.checking");
  if (value) text = value.kept ? t("online.held") : t("held.devices", { count: value.devices });
  if (alone && isMine(feature)) text = t(value.passedOn ? "held.earlier" : "held.onlyHere");
  return (
    <div class={alone ? "callout warning" : "callout"}>
      <Icon name={alone ? "device" : value?.kept ? "check" : "people"} />
      <p role="status">
        <strong>{text}</strong>
        {alone && isMine(feature) && <small>{t(keeperAway.value ? "online.heldLater" : "held.onlyHereHint")}</small>}
        {alone && isMine(feature) && persistent.value === false && <small>{t("storage.mayClear")}</small>}
      </p>
      <button type="button" class="link" onClick={() => openPanel("network")}>
        {t("held.where")}
      </button>
    </div>
  );
}

function Actions({ feature }: { feature: MapFeature }) {
  const { key, hidden, author } = feature.quadring;
  return (
    <div class="row">
      {isMine(feature) && !readOnly.value && (
        <Button icon="edit" onClick={async () => startDraft(feature.geometry.type, asWritten(await whole(feature)))}>
          {t("action.edit")}
        </Button>
      )}
      {atLeast("moderator") && (
        <Button icon="eye" onClick={() => setHidden(key, !hidden)}>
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
