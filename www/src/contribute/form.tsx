/** The panel in which a contribution is placed, described and saved. */

import type { Field } from "../api.ts";
import { t } from "../i18n/index.ts";
import { readOnly } from "../state/map.ts";
import { closePanel } from "../state/panel.ts";
import { Button, Form, Select } from "../ui/controls.tsx";
import { Panel } from "../ui/panel.tsx";
import { type Answer, answerTo, firstOfType, noteForm, shownFields, slotOf } from "./answers.ts";
import { changeDraft, type Draft, discardDraft, draft, isBegun, privacySaid, saving, sketching } from "./draft.ts";
import { draftsAtRisk, draftsWritten } from "./draft-store.ts";
import { FieldInput } from "./field-input.tsx";
import { photosReady } from "./photo.ts";
import { PhotoInput } from "./photo-input.tsx";
import { Placement } from "./placement.tsx";
import { formOf, submitDraft } from "./submit.ts";

export function FormPanel() {
  return draft.value ? <DraftForm key={draft.value.id} draft={draft.value} /> : null;
}

function DraftForm({ draft: open }: { draft: Draft }) {
  const { id, forms } = open;
  const form = formOf(open);
  const locked = saving.value.includes(id);
  const onlyViews = readOnly.value === "viewer";
  const savable = form && !onlyViews;
  const discard = isBegun(open) && (
    <Button kind="danger" disabled={locked} onClick={() => discardDraft(open)}>
      {t("draft.discard")}
    </Button>
  );
  return (
    <Panel title={t(headingOf(open))} aside={isBegun(open) && <Kept />}>
      <Form
        onSubmit={savable ? () => submitDraft(id) : keepNote}
        action={t(savable ? "action.save" : "draft.keep")}
        beside={discard}
      >
        <fieldset class="stack" disabled={locked}>
          {onlyViews && <p class="callout warning">{t("draft.needsLink")}</p>}
          <Placement draft={open} />
          {!form && <p class="callout warning">{t("draft.noForm")}</p>}
          {draftsAtRisk.value && <p class="callout warning">{t("draft.atRisk")}</p>}
          {form && !privacySaid.value && <p class="hint">{t("notice.privacy")}</p>}
          {form && forms && forms.length > 1 && (
            <Select
              label={t("form.layer")}
              value={form.id}
              options={forms.map(({ id, name }) => [id, name])}
              onChange={(layer) => changeDraft(id, () => ({ layer }))}
            />
          )}
          <Questions key={open.layer} draft={open} fields={form?.fields ?? noteForm} />
        </fieldset>
      </Form>
    </Panel>
  );
}

function headingOf({ original, shape }: Draft) {
  if (original) return "form.edit";
  if (shape === "Point") return "form.point";
  return shape === "Polygon" ? "form.area" : "form.line";
}

async function keepNote() {
  sketching.value?.finish?.();
  await photosReady();
  closePanel();
}

function Kept() {
  if (draftsAtRisk.value) return null;
  return <small aria-busy={!draftsWritten.value}>{t("draft.kept")}</small>;
}

function Questions({ draft: open, fields }: { draft: Draft; fields: Field[] }) {
  const { id, answers, original } = open;
  // The camera is what a citizen reaches for first, so it must not be below the fold.
  const camera = firstOfType(fields, "photo");
  // A note's inputs stay in place when the map's form arrives, or an open keyboard or camera would lose them.
  const words = firstOfType(fields, "text");
  const shown = shownFields(fields, answers, original);
  const answer = (field: Field, value: Answer) =>
    changeDraft(id, (old) => ({ answers: new Map(old.answers).set(slotOf(field), value) }));
  return (
    <>
      {[...new Set(camera ? [camera, ...shown] : shown)].map((field) =>
        field.type === "photo" ? (
          <PhotoInput key={field === camera ? "camera" : slotOf(field)} field={field} draft={open} />
        ) : (
          <FieldInput
            key={field === words ? "words" : slotOf(field)}
            field={field}
            value={answerTo(field, answers, original)}
            onChange={(value) => answer(field, value)}
          />
        ),
      )}
    </>
  );
}
