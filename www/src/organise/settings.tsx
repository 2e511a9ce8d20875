/** The owner's editor for the map's title, home view, layers and statuses. */

import { useLayoutEffect, useState } from "preact/hooks";
import type { Layer } from "../api.ts";
import { t } from "../i18n/index.ts";
import { holdPage } from "../offline/unsaved.ts";
import { mapState, viewBox } from "../state/camera.ts";
import { fieldLabel, layers, plainForm } from "../state/layers.ts";
import { settings } from "../state/map.ts";
import { closePanel, unsavedChanges } from "../state/panel.ts";
import { badInput, say } from "../state/toast.ts";
import { Button, Form, TextArea, TextInput } from "../ui/controls.tsx";
import { Panel } from "../ui/panel.tsx";
import { randomId } from "../values/properties.ts";
import { type CheckedSettings, checkSettings, limits, paletteColour } from "../values/settings.ts";
import { confirmRemovals } from "./in-use.ts";
import { KeyBackup } from "./key-backup.tsx";
import { LayerEditor, replaced } from "./layer-editor.tsx";
import { OnlineSetting } from "./online.tsx";
import { t as placeText } from "./place.strings.ts";
import { PlaceSearch, usePlaceSearch } from "./place-search.tsx";
import { faultIn, StatusEditor } from "./status-editor.tsx";

export function SettingsPanel() {
  // Until the first change the editor follows the map, whose settings may still be on their way.
  const [edited, setEdited] = useState<CheckedSettings>();
  const draft = edited ?? { ...settings.value, layers: layers.value.slice(0, limits.layers).map(({ layer }) => layer) };
  // A search answers later, when there may have been further changes.
  const change = (part: Partial<CheckedSettings>) => setEdited((latest) => ({ ...(latest ?? draft), ...part }));
  const search = usePlaceSearch((home) => change({ home }));
  const [added, setAdded] = useState("");
  useLayoutEffect(() => {
    if (!edited) return;
    unsavedChanges.value = true;
    const release = holdPage();
    return () => {
      release();
      unsavedChanges.value = false;
    };
  }, [!!edited]);

  function addLayer() {
    const colour = paletteColour(draft.layers.length);
    const layer: Layer = { id: randomId(), name: t("settings.newLayer"), colour, fields: plainForm };
    change({ layers: [...draft.layers, layer] });
    setAdded(layer.id);
  }
  async function save() {
    const placeBefore = search.chosen.value;
    if (!(await search.settle())) return;
    const home = search.chosen.value === placeBefore ? draft.home : search.chosen.value?.box;
    for (const { fields } of draft.layers) {
      const name = fields.map((field) => fieldLabel(field).trim()).find((name, i, names) => names.indexOf(name) !== i);
      if (name) throw badInput(t("settings.twice", { name }));
    }
    const fault = faultIn(draft.statuses);
    if (fault) throw badInput(fault);
    const checked = checkSettings({ ...draft, home });
    if (!(await confirmRemovals(settings.value, checked))) return;
    await window.quadring.configure(checked);
    unsavedChanges.value = false;
    say(t("form.saved"));
    closePanel();
  }

  const homeChanged = String(draft.home) !== String(settings.value.home);
  return (
    <Panel title={t("settings.title")}>
      <Form onSubmit={save} action={t("action.save")}>
        <TextInput
          label={t("settings.name")}
          value={draft.title}
          onChange={(title) => change({ title })}
          maxLength={limits.name}
          required
        />
        <TextArea
          label={t("settings.description")}
          value={draft.description}
          onChange={(description) => change({ description })}
          maxLength={limits.description}
        />
        <PlaceSearch label={placeText("moveHome")} search={search} />
        <Button
          icon={homeChanged ? "check" : "home"}
          disabled={mapState.value !== "drawn"}
          onClick={() => change({ home: viewBox.value })}
        >
          {t(homeChanged ? "settings.homeSet" : "settings.setHome")}
        </Button>
        <OnlineSetting />
        <h3>{t("layers.title")}</h3>
        {draft.layers.map((layer, i) => (
          <LayerEditor
            key={layer.id}
            layer={layer}
            open={layer.id === added}
            hasStatuses={draft.statuses.length > 0}
            onChange={(next) => change({ layers: replaced(draft.layers, i, next) })}
          />
        ))}
        <Button icon="plus" disabled={draft.layers.length >= limits.layers} onClick={addLayer}>
          {t("settings.addLayer")}
        </Button>
        <StatusEditor statuses={draft.statuses} onChange={(statuses) => change({ statuses })} />
        <KeyBackup />
      </Form>
    </Panel>
  );
}
