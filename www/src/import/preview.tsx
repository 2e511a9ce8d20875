/** What one file would add, and what it would leave out. */

import { formatNumber } from "../i18n/index.ts";
import { Button, TextInput } from "../ui/controls.tsx";
import { limits } from "../values/settings.ts";
import { Choices, PrivateColumns, Question } from "./choices.tsx";
import type { Preview } from "./importer.ts";
import { type Item, maxLayerName, rename, saveSkipped } from "./job.ts";
import { t } from "./strings.ts";

export function ItemPreview({ item, index }: { item: Item; index: number }) {
  const { name, layer, preview, reading } = item;
  return (
    <fieldset class="import-item stack" aria-busy={reading}>
      <legend>{name}</legend>
      {preview?.error && (
        <div class="callout warning" role="alert">
          <p>
            <strong>{t("refused")}</strong> <span lang="en">{preview.error}</span>
          </p>
        </div>
      )}
      {preview?.question && <Question key={preview.question.option} question={preview.question} index={index} />}
      {preview && preview.count > 0 && <Facts preview={preview} />}
      {preview?.private && <PrivateColumns names={preview.private} options={item.options} index={index} />}
      {preview && preview.skippedCount > 0 && <Skipped preview={preview} index={index} />}
      {preview?.warnings?.map((warning) => (
        <p key={warning} class="import-warning" lang="en">
          {warning}
        </p>
      ))}
      {preview && <Choices preview={preview} options={item.options} index={index} />}
      {preview && preview.count > 0 && (
        <TextInput
          label={t("layer")}
          value={layer}
          maxLength={preview.home ? limits.name : maxLayerName}
          required
          onChange={(text) => rename(index, text)}
        />
      )}
    </fieldset>
  );
}

function Facts({ preview: { format, count, tiles, photos, extent, chosen, system } }: { preview: Preview }) {
  const [west, south, east, north] = extent.map((edge) => `${formatDegrees(edge)}°`) as [
    string,
    string,
    string,
    string,
  ];
  const facts = [
    [t("found"), `${tiles ? t("tiles", { count: tiles }) : t("items", { count })} (${format})`],
    [t("photoLayer"), photos ? formatNumber(photos) : undefined],
    [t("extent"), t("edges", { west, south, east, north })],
    [t("columns"), chosen.wkt ?? [...new Set([chosen.lon, chosen.lat])].filter(Boolean).join(", ")],
    [t("crs"), system],
  ];
  return (
    <dl class="facts">
      {facts.map(
        ([label, value]) =>
          value && (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

const formatDegrees = (degrees: number) => formatNumber(Math.round(degrees * 1000) / 1000);

function Skipped({ preview: { format, skipped = [], skippedCount }, index }: { preview: Preview; index: number }) {
  const photos = format === "photo";
  return (
    <details class="editor" open={skippedCount <= 3}>
      <summary>{t(photos ? "skippedPhotos" : "skipped", { count: skippedCount })}</summary>
      <ul class="import-skipped">
        {skipped.map(({ row, reason }) => (
          <li key={row}>
            {!photos && <strong>{t("row", { row })}</strong>} <span lang="en">{reason}</span>
          </li>
        ))}
      </ul>
      {skippedCount > skipped.length && <Button onClick={() => saveSkipped(index)}>{t("saveSkipped")}</Button>}
    </details>
  );
}
