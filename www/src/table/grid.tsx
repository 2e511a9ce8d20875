/** The table itself: sortable columns, and a tick for each feature that this device may delete. */

import { useMemo, useState } from "preact/hooks";
import type { MapFeature } from "../api.ts";
import { StatusBadge } from "../followup/status.tsx";
import { t } from "../i18n/index.ts";
import { colourOf, featureLabel, layerOf, propertyLabel, valueLabel } from "../state/layers.ts";
import { mayDelete, statusOf } from "../state/map.ts";
import { revealFeature } from "../state/panel.ts";
import { Button, Swatch } from "../ui/controls.tsx";
import { property, propertyNames } from "../values/properties.ts";
import { asWritten } from "../values/statuses.ts";
import { type Column, layerColumn, type Order, sortRows, statusColumn } from "./rows.ts";

const pageRows = 50;
const firstColumns = 24;
const furtherColumns = 100;

interface Props {
  rows: MapFeature[];
  ticked: Set<string>;
  onTick: (keys: Set<string>) => void;
}

export function Grid({ rows, ticked, onTick }: Props) {
  const [order, setOrder] = useState<Order>({ column: "time", descending: true });
  const [shown, setShown] = useState(pageRows);
  const sorted = useMemo(() => sortRows(rows, order), [rows, order]);
  // The time of adding goes last: it says least about a feature.
  const names = useMemo(
    () => propertyNames(rows.map(asWritten)).sort((a, b) => Number(a === "time") - Number(b === "time")),
    [rows],
  );
  const [width, setWidth] = useState(firstColumns);
  const columns = names.slice(0, width);
  const further = Math.min(names.length - width, furtherColumns);
  const withStatus = rows.some(statusOf);
  const deletable = rows.filter(mayDelete).map(({ quadring }) => quadring.key);

  const tick = (label: string, keys: string[]) => (
    <label class="tick">
      <input
        type="checkbox"
        aria-label={label}
        checked={keys.every((key) => ticked.has(key))}
        onChange={({ currentTarget }) => {
          const next = new Set(ticked);
          for (const key of keys) next[currentTarget.checked ? "add" : "delete"](key);
          onTick(next);
        }}
      />
    </label>
  );
  const heading = (label: string, column: Column) => {
    const active = order.column === column;
    return (
      <th
        key={typeof column === "string" ? column : undefined}
        scope="col"
        aria-sort={active ? (order.descending ? "descending" : "ascending") : undefined}
      >
        <button type="button" onClick={() => setOrder({ column, descending: active && !order.descending })}>
          {label}
        </button>
      </th>
    );
  };

  return (
    <>
      <div class="scroller">
        <table>
          <thead>
            <tr>
              {deletable.length > 0 && <td>{tick(t("table.selectAll"), deletable)}</td>}
              {heading(t("form.layer"), layerColumn)}
              {withStatus && heading(t("followup.status"), statusColumn)}
              {columns.map((name) => heading(propertyLabel(name), name))}
            </tr>
          </thead>
          <tbody>
            {sorted.slice(0, shown).map((feature) => (
              <tr key={feature.quadring.key}>
                {deletable.length > 0 && (
                  <td>
                    {mayDelete(feature) &&
                      tick(t("table.select", { name: featureLabel(feature) }), [feature.quadring.key])}
                  </td>
                )}
                <Opener feature={feature} />
                {withStatus && (
                  <td>
                    <StatusBadge feature={feature} />
                  </td>
                )}
                <Cells feature={asWritten(feature)} columns={columns} />
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {further > 0 && (
        <Button onClick={() => setWidth(width + further)}>{t("table.moreColumns", { count: further })}</Button>
      )}
      {shown < rows.length && <Button onClick={() => setShown(shown * 2)}>{t("table.more")}</Button>}
    </>
  );
}

function Cells({ feature, columns }: { feature: MapFeature; columns: string[] }) {
  return (
    <>
      {columns.map((name) => (
        <td key={name}>{valueLabel(name, property(feature, name))}</td>
      ))}
    </>
  );
}

function Opener({ feature }: { feature: MapFeature }) {
  const { name } = layerOf(feature.quadring.layer);
  return (
    <th scope="row">
      <button
        type="button"
        class="link"
        title={t("table.open", { name: featureLabel(feature) })}
        onClick={() => revealFeature(feature)}
      >
        <Swatch colour={colourOf(feature)} /> {name}
      </button>
    </th>
  );
}
