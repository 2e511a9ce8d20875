/** The editor for one question. What most questions do without is folded away. */

import type { Field } from "../api.ts";
import { fieldLabel } from "../state/layers.ts";
import { attempt, toast } from "../state/toast.ts";
import { IconButton, Select, Switch, TextArea, TextInput } from "../ui/controls.tsx";
import { hasChoices } from "../values/conditions.ts";
import { fieldTypes, isEmptyRange, limits } from "../values/settings.ts";
import { Blocker } from "./blocker.tsx";
import { Conditions, conditionsText } from "./conditions.tsx";
import { NumberInput } from "./number-input.tsx";
import { t } from "./strings.ts";

type Way = "up" | "down";

interface Props {
  field: Field;
  earlier: Field[];
  last: boolean;
  onChange: (part: Partial<Field>) => void;
  onMove: (way: Way) => void;
  onRemove: () => void;
}

export function FieldEditor({ field, earlier, last, onChange, onMove, onRemove }: Props) {
  const title = t("question", { number: earlier.length + 1 });
  return (
    <fieldset class="question stack" aria-label={title}>
      <div class="row question-head">
        <small class="grow">{title}</small>
        <MoveButton way="up" disabled={earlier.length === 0} onMove={onMove} />
        <MoveButton way="down" disabled={last} onMove={onMove} />
        <IconButton icon="delete" label={t("remove")} onClick={onRemove} />
      </div>
      <TextInput
        label={t("label")}
        value={fieldLabel(field)}
        onChange={(label) => onChange({ label })}
        maxLength={limits.label}
      />
      <div class="row end question-kind">
        <Select
          label={t("type")}
          value={field.type}
          options={fieldTypes.map((type) => [type, t(`type.${type}`)])}
          onChange={(type) => onChange({ type })}
        />
        <Switch label={t("required")} value={field.required ?? false} onChange={(required) => onChange({ required })} />
      </div>
      {hasChoices(field) && <Choices choices={field.choices ?? []} onChange={(choices) => onChange({ choices })} />}
      <details class="question-more">
        <summary>{conditionsText(field, earlier) ?? t(field.type === "number" ? "moreOfNumber" : "more")}</summary>
        <div class="stack">
          <TextInput
            label={t("hint")}
            value={field.hint ?? ""}
            onChange={(hint) => onChange({ hint })}
            maxLength={limits.hint}
          />
          {field.type === "number" && <Range field={field} onChange={onChange} />}
          <Conditions conditions={field.showIf ?? []} earlier={earlier} onChange={(showIf) => onChange({ showIf })} />
        </div>
      </details>
    </fieldset>
  );
}

function Choices({ choices, onChange }: { choices: string[]; onChange: (choices: string[]) => void }) {
  const tooLong = choices.slice(limits.choices).some(Boolean) || choices.some(({ length }) => length > limits.choice);
  return (
    <>
      <TextArea
        label={t("choices")}
        value={choices.join("\n")}
        onChange={(text) => onChange(text.split("\n"))}
        maxLength={2 * limits.choices * limits.choice}
      />
      {tooLong && <Blocker>{t("choicesLimit", { count: limits.choices, length: limits.choice })}</Blocker>}
    </>
  );
}

function Range({ field, onChange }: Pick<Props, "field" | "onChange">) {
  return (
    <>
      <div class="columns">
        <NumberInput label={t("min")} value={field.min} onChange={(min) => onChange({ min })} />
        <NumberInput label={t("max")} value={field.max} onChange={(max) => onChange({ max })} />
      </div>
      <Switch label={t("whole")} value={field.whole ?? false} onChange={(whole) => onChange({ whole })} />
      {isEmptyRange(field) && <Blocker>{t("emptyRange")}</Blocker>}
    </>
  );
}

export function MoveButton({ way, disabled, onMove }: { way: Way; disabled: boolean; onMove: Props["onMove"] }) {
  function move({ currentTarget: button }: { currentTarget: HTMLElement }) {
    if (toast.value?.failed) toast.value = undefined;
    attempt(() => onMove(way));
    // Moving an element drops its focus, and the next press should move the same question.
    requestAnimationFrame(() => button.focus());
  }
  return (
    <button
      type="button"
      class="icon-button"
      aria-label={t(way)}
      title={t(way)}
      aria-disabled={disabled}
      onClick={move}
    >
      <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
        <path d={way === "up" ? "M12 19V5M6 11l6-6 6 6" : "M12 5v14M6 13l6 6 6-6"} />
      </svg>
    </button>
  );
}
