/** Saves a view or the whole map for other programs, and saves and restores snapshots. */

import { useEffect, useState } from "preact/hooks";
import { useLayerOptions } from "../ask/inputs.tsx";
import { t as common } from "../i18n/index.ts";
import { viewBox } from "../state/camera.ts";
import { fileName, settings } from "../state/map.ts";
import { closePanel } from "../state/panel.ts";
import { badInput, say } from "../state/toast.ts";
import { Button, FileButton, Select, Switch, TextInput } from "../ui/controls.tsx";
import { download } from "../ui/download.ts";
import { Panel } from "../ui/panel.tsx";
import { dialect, dialects, type Format, mediaTypes, saveLayers } from "./save.ts";
import { sweep } from "./spool.ts";
import { t } from "./strings.ts";

const formats = Object.keys(mediaTypes) as Format[];
const dialectNames = Object.keys(dialects) as (keyof typeof dialects)[];
const snapshotExtension = ".quadring";
/** The peer's limit, checked here before a file is read into memory. */
const maxSnapshotMB = 512;

export function ExportPanel() {
  const saveSnapshot = async () => download(fileName(snapshotExtension), new Blob([await window.quadring.snapshot()]));
  return (
    <Panel title={common("menu.export")}>
      <Files />
      <section class="stack">
        <h3>{t("snapshot")}</h3>
        <p class="hint">{t("snapshotHint")}</p>
        <Button icon="download" onClick={saveSnapshot}>
          {t("saveSnapshot")}
        </Button>
        <Restore />
      </section>
    </Panel>
  );
}

/** On a phone, what follows the button may be below the fold. */
const reveal = (element: Element | null) => element?.scrollIntoView({ block: "nearest" });

function Files() {
  const [part, setPart] = useState<"whole" | "view">("whole");
  const [layer, setLayer] = useState("");
  const [format, setFormat] = useState<Format>("geojson");
  const [rewind, setRewind] = useState(false);
  const [names, setNames] = useState(true);
  const [warning, setWarning] = useState("");
  const layers = useLayerOptions();
  const isGeoJSON = format === "geojson" || format === "geojsonl";
  // A zip and a workbook always go by names.
  const namesMatter =
    format !== "zip" &&
    format !== "xlsx" &&
    settings.value.layers.some(({ id, name, fields }) => id !== name || fields.some(({ label }) => label));
  useEffect(() => void sweep(), []);
  async function save() {
    setWarning("");
    const area = part === "view" && viewBox.value ? { bbox: viewBox.value } : {};
    setWarning(await saveLayers(format, area, layer, { rewind: isGeoJSON && rewind, names: namesMatter && names }));
  }
  return (
    <section class="stack">
      <h3>{t("files")}</h3>
      <Select
        label={t("part")}
        value={part}
        options={(["whole", "view"] as const).map((name) => [name, t(name)])}
        onChange={setPart}
      />
      <Select
        label={common("form.layer")}
        value={layer}
        options={[["", common("table.allLayers")], ...layers]}
        onChange={setLayer}
      />
      <Select
        label={t("format")}
        value={format}
        options={formats.map((name) => [name, t(`format.${name}`)])}
        onChange={setFormat}
      />
      {(format === "csv" || format === "zip") && (
        <Select
          label={t("dialect")}
          value={dialect.value}
          options={dialectNames.map((name) => [name, t(`dialect.${name}`)])}
          onChange={(name) => {
            dialect.value = name;
          }}
        />
      )}
      {isGeoJSON && <Switch label={t("rewind")} hint={t("rewindHint")} value={rewind} onChange={setRewind} />}
      {namesMatter && <Switch label={t("names")} hint={t("namesHint")} value={names} onChange={setNames} />}
      <Button icon="download" kind="primary" onClick={save}>
        {t("save")}
      </Button>
      {warning && (
        <p class="callout warning" role="alert" ref={reveal}>
          {warning}
        </p>
      )}
      <p class="hint">{t("filesHint")}</p>
    </section>
  );
}

function Restore() {
  const [link, setLink] = useState("");
  async function restore(file: File) {
    if (file.size > maxSnapshotMB * 2 ** 20) throw badInput(t("tooLarge", { limit: maxSnapshotMB }));
    await window.quadring.restore(new Uint8Array(await file.arrayBuffer()), link.trim());
    closePanel();
    say(t("restored"));
  }
  return (
    <details>
      <summary>{t("restore")}</summary>
      <div class="stack">
        <p class="hint">{t("restoreHint")}</p>
        <TextInput label={t("link")} value={link} onChange={setLink} maxLength={2048} />
        {/* No filter: phones grey out files whose extension they do not know. */}
        <FileButton icon="file" accept="" onFile={restore}>
          {t("chooseSnapshot")}
        </FileButton>
      </div>
    </details>
  );
}
