/** The editor for a layer's questions. */

import "./forms.css";
import { useState } from "preact/hooks";
import type { Field, Layer } from "../api.ts";
import { fieldLabel, layerOf } from "../state/layers.ts";
import { badInput } from "../state/toast.ts";
import { Button, FileButton } from "../ui/controls.tsx";
import { randomId } from "../values/properties.ts";
import { limits } from "../values/settings.ts";
import { unfold } from "./blocker.tsx";
import { changeField, dependsOn, type EditedField, keyOf, removeField, swapFields, withFields } from "./edits.ts";
import { FieldEditor } from "./field-editor.tsx";
import { ImportPreview } from "./import-preview.tsx";
import { t } from "./strings.ts";
import { type ImportedForm, readXLSForm } from "./xlsform.ts";

export function FormEditor({ layer, onChange }: { layer: Layer; onChange: (layer: Layer) => void }) {
  const [offered, setOffered] = useState<[ImportedForm, ...ImportedForm[]]>();
  const { fields } = layer;
  const published = layerOf(layer.id).fields.map(({ name }) => name);

  function add() {
    const field: EditedField = { name: "", type: "text", key: randomId() };
    onChange(withFields(layer, [...fields, field]));
  }
  function swap(upper?: Field, lower?: Field) {
    if (!upper || !lower) return;
    if (dependsOn(lower, upper))
      throw badInput(t("mustFollow", { name: fieldLabel(lower), source: fieldLabel(upper) }));
    onChange(swapFields(layer, upper, lower));
  }
  function remove(field: Field) {
    const [first, ...others] = fields.filter((other) => dependsOn(other, field));
    if (first && !confirm(t("removeSource", { name: fieldLabel(first), count: others.length + 1 }))) return;
    onChange(removeField(layer, field));
  }
  function accept(imported: Field[]) {
    onChange(
      withFields(
        layer,
        imported.map((field): EditedField => ({ ...field, key: randomId(), imported: true })),
      ),
    );
    setOffered(undefined);
  }

  if (offered) return <ImportPreview forms={offered} onAccept={accept} onCancel={() => setOffered(undefined)} />;
  return (
    // A browser cannot point at a wrong value that is folded away.
    <div class="stack" onInvalidCapture={({ target }) => unfold(target as Element)}>
      {fields.map((field, i) => (
        <FieldEditor
          key={keyOf(field)}
          field={field}
          earlier={fields.slice(0, i)}
          last={i === fields.length - 1}
          onChange={(part) => onChange(changeField(layer, field, part, published))}
          onMove={(way) => (way === "up" ? swap(fields[i - 1], field) : swap(field, fields[i + 1]))}
          onRemove={() => remove(field)}
        />
      ))}
      <div class="row">
        <Button icon="plus" disabled={fields.length >= limits.fields} onClick={add}>
          {t("add")}
        </Button>
        {/* An old .xls is let through, to be told what to do about it. */}
        <FileButton icon="file" accept=".xlsx,.xlsm,.xls" onFile={async (file) => setOffered(await readXLSForm(file))}>
          {t("import")}
        </FileButton>
      </div>
    </div>
  );
}
