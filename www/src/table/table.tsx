/** The table of the features in view, or of all those in a query rectangle. */

import { useEffect, useMemo, useState } from "preact/hooks";
import type { Answer, BBox, MapFeature } from "../api.ts";
import { remove } from "../contribute/writes.ts";
import { anyStatus, StatusPicker, statusOptions } from "../followup/status.tsx";
import { t } from "../i18n/index.ts";
import { mapState } from "../state/camera.ts";
import { reading, withHidden } from "../state/features.ts";
import { layerOf, shownLayers } from "../state/layers.ts";
import { settings } from "../state/map.ts";
import { rectangle } from "../state/overlays.ts";
import { whyIncomplete } from "../state/presence.ts";
import { attempt } from "../state/toast.ts";
import { Button, Select } from "../ui/controls.tsx";
import { Panel } from "../ui/panel.tsx";
import { Grid } from "./grid.tsx";
import { type Filter, filterRows } from "./rows.ts";

function setRectangle(value: typeof rectangle.value) {
  rectangle.value = value;
}

export function TablePanel() {
  useEffect(() => () => setRectangle(undefined), []);
  const box = rectangle.value;
  return (
    <Panel title={t(box ? "table.inRectangle" : "table.inView")}>
      {box === "drawing" && (
        <div class="callout">
          <p role="status">{t("table.drawHint")}</p>
          <Button onClick={() => setRectangle(undefined)}>{t("action.cancel")}</Button>
        </div>
      )}
      {Array.isArray(box) && <RectangleRows box={box} />}
      {!box && <ViewRows />}
    </Panel>
  );
}

function ViewRows() {
  const shown = shownLayers.value;
  const features = useMemo(() => shown.flatMap((group) => group.features), [shown]);
  const { loading, complete, sample, total } = reading.value;
  const caveat = sample
    ? t("notice.sample", { shown: features.length, total })
    : complete || loading
      ? ""
      : whyIncomplete(reading.value);
  return <Rows features={features} loading={loading} caveat={caveat} />;
}

function RectangleRows({ box }: { box: BBox }) {
  const [answer, setAnswer] = useState<Answer>();
  const [changes, setChanges] = useState(0);
  // The view's watch tells when something has changed nearby, such as an undone deletion.
  const { total } = reading.value;
  useEffect(() => {
    let wanted = true;
    attempt(async () => {
      const fresh = await window.quadring.query({ bbox: box, hidden: withHidden.value });
      if (wanted) setAnswer(fresh);
    });
    return () => {
      wanted = false;
    };
  }, [box, total, changes]);
  const caveat = answer && !answer.complete ? whyIncomplete(answer, "table.incomplete") : "";
  return (
    <Rows
      features={answer?.features ?? []}
      loading={!answer}
      caveat={caveat}
      onChanged={() => setChanges((before) => before + 1)}
    />
  );
}

interface RowsProps {
  features: MapFeature[];
  loading: boolean;
  caveat: string;
  onChanged?: () => void;
}

function Rows({ features, loading, caveat, onChanged }: RowsProps) {
  const [filter, setFilter] = useState<Filter>({ text: "", layer: "", from: "", to: "" });
  const [ticked, setTicked] = useState(new Set<string>());
  const rows = useMemo(() => filterRows(features, filter), [features, filter]);
  const chosen = rows.filter(({ quadring }) => ticked.has(quadring.key));
  return (
    <>
      <Filters features={features} filter={filter} onChange={(change) => setFilter({ ...filter, ...change })} />
      <div class="row">
        <p role="status" class="grow">
          {loading ? t("status.loading") : t("table.count", { count: rows.length })}
        </p>
        {chosen.length > 0 && (
          <Button icon="delete" kind="danger" onClick={async () => (await remove(chosen)) && onChanged?.()}>
            {t("table.delete", { count: chosen.length })}
          </Button>
        )}
        {rectangle.value ? (
          <Button onClick={() => setRectangle(undefined)}>{t("table.wholeView")}</Button>
        ) : (
          <Button icon="rectangle" disabled={mapState.value !== "drawn"} onClick={() => setRectangle("drawing")}>
            {t("table.rectangle")}
          </Button>
        )}
      </div>
      {chosen.length > 0 && (
        <StatusPicker label={t("followup.ofChosen", { count: chosen.length })} features={chosen} onSet={onChanged} />
      )}
      {caveat && <p class="callout warning">{caveat}</p>}
      {rows.length > 0 ? (
        <Grid rows={rows} ticked={ticked} onTick={setTicked} />
      ) : (
        !loading && <p class="hint">{t(features.length > 0 ? "table.noMatch" : "table.empty")}</p>
      )}
    </>
  );
}

function Filters(props: { features: MapFeature[]; filter: Filter; onChange: (change: Partial<Filter>) => void }) {
  const { features, filter, onChange } = props;
  const hasStatuses = settings.value.statuses.length > 0;
  const layerIds = [...new Set([filter.layer, ...features.map(({ quadring }) => quadring.layer)])].filter(Boolean);
  return (
    <>
      <input
        type="search"
        aria-label={t("table.search")}
        placeholder={t("table.search")}
        value={filter.text}
        onInput={(event) => onChange({ text: event.currentTarget.value })}
      />
      <details class="filters">
        <summary>{t(hasStatuses ? "table.filtersAndStatus" : "table.filters")}</summary>
        <div class="columns">
          {hasStatuses && (
            <Select
              label={t("followup.status")}
              value={filter.status ?? anyStatus}
              options={[[anyStatus, t("followup.any")], ...statusOptions()]}
              onChange={(status) => onChange({ status: status === anyStatus ? undefined : status })}
            />
          )}
          <Select
            label={t("form.layer")}
            value={filter.layer}
            options={[["", t("table.allLayers")], ...layerIds.map((id): [string, string] => [id, layerOf(id).name])]}
            onChange={(layer) => onChange({ layer })}
          />
          {(["from", "to"] as const).map((end) => (
            <label class="field" key={end}>
              {t(`table.${end}`)}
              <input type="date" onInput={(event) => onChange({ [end]: event.currentTarget.value })} />
            </label>
          ))}
        </div>
      </details>
    </>
  );
}
