/** What an XLSForm would become, and what of it would be lost, before the organiser accepts it. */

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Field } from "../api.ts";
import { Button, Select } from "../ui/controls.tsx";
import { limits } from "../values/settings.ts";
import { Blocker } from "./blocker.tsx";
import { conditionsText } from "./conditions.tsx";
import { leftOut, reasonText } from "./losses.strings.ts";
import { t } from "./strings.ts";
import type { ImportedForm, Loss } from "./xlsform.ts";

interface Props {
  forms: [ImportedForm, ...ImportedForm[]];
  onAccept: (fields: Field[]) => void;
  onCancel: () => void;
}

export function ImportPreview({ forms, onAccept, onCancel }: Props) {
  const [chosen, setChosen] = useState(forms[0].language);
  const { fields, losses } = forms.find(({ language }) => language === chosen) ?? forms[0];
  const heading = useRef<HTMLHeadingElement>(null);
  useLayoutEffect(() => {
    heading.current?.focus();
    heading.current?.scrollIntoView({ block: "start" });
  }, []);
  return (
    <div class="stack form-preview">
      <h4 tabIndex={-1} ref={heading}>
        {t("import")}
      </h4>
      {forms.length > 1 && (
        <Select
          label={t("language")}
          value={chosen}
          options={forms.map(({ language }) => [language, language || t("unnamedLanguage")])}
          onChange={setChosen}
        />
      )}
      <details>
        <summary>{t("carried", { count: fields.length })}</summary>
        <ol class="stack">
          {fields.map((field, i) => (
            <li key={field.name}>
              {field.label}
              <small>{t(`type.${field.type}`)}</small>
              <small>{conditionsText(field, fields.slice(0, i))}</small>
            </li>
          ))}
        </ol>
      </details>
      <Losses title={t("leftOut")} losses={losses.filter(({ reason }) => leftOut.includes(reason))} />
      <Losses title={t("changed")} losses={losses.filter(({ reason }) => !leftOut.includes(reason))} />
      <Blocker>{t("replaces")}</Blocker>
      <div class="row">
        <Button kind="primary" onClick={() => onAccept(fields)}>
          {t("accept")}
        </Button>
        <Button onClick={onCancel}>{t("cancel")}</Button>
      </div>
    </div>
  );
}

/** Says each reason once, above its rows. */
function Losses({ title, losses }: { title: string; losses: Loss[] }) {
  if (losses.length === 0) return null;
  return (
    <section class="stack" aria-label={title}>
      <h5>{title}</h5>
      {[...new Set(losses.map(({ reason }) => reason))].map((reason) => (
        <div key={reason}>
          <p>{reasonText(reason, limits)}</p>
          <ul class="hint">
            {losses
              .filter((loss) => loss.reason === reason)
              .map((loss) => (
                <li key={loss}>
                  {t("row", { row: String(loss.row), title: loss.title })} {loss.detail && <code>{loss.detail}</code>}
                </li>
              ))}
          </ul>
        </div>
      ))}
    </section>
  );
}
