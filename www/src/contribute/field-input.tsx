/** The input for one field of a layer's form. An empty answer is `undefined`. */

import "./field-input.css";
import { useId } from "preact/hooks";
import type { Field } from "../api.ts";
import { t } from "../i18n/index.ts";
import { answerText, optionLabel } from "../state/answer.strings.ts";
import { fieldLabel } from "../state/layers.ts";
import { listOf, optionsOf } from "../values/conditions.ts";
import { exactNumber } from "../values/exact.ts";
import { asText } from "../values/properties.ts";
import type { Answer } from "./answers.ts";

/** More would fill a phone's screen. */
const maxChips = 15;

function attributesOf({ type, min, max, whole }: Field) {
  if (type === "date") return { type } as const;
  if (type !== "number") return { type: "text", maxLength: 2000 } as const;
  // The keypad of digits has no minus on an iPhone.
  const digits = whole && min !== undefined && min >= 0;
  return { type, min, max, step: whole ? 1 : "any", inputMode: digits ? "numeric" : undefined } as const;
}

interface Props {
  field: Field;
  value: unknown;
  onChange: (value: Answer) => void;
}

export function FieldInput(props: Props) {
  const { field, value, onChange } = props;
  const options = field.choices ?? optionsOf(field);
  if (options && field.type === "choice" && options.length > maxChips) return <Menu {...props} />;
  if (options) return <Chips {...props} options={options} />;
  const shared = {
    required: field.required,
    // Left to the browser from here on: echoing a number back would eat a half-typed "1.0".
    defaultValue: asText(value),
    onInput({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
      const text = input.value.trim();
      onChange(text === "" ? undefined : field.type === "number" ? exactNumber(text) : text);
    },
  };
  return (
    <label class="field">
      <Caption field={field} />
      <input {...attributesOf(field)} {...shared} />
    </label>
  );
}

export function Caption({ field }: { field: Field }) {
  return (
    <span>
      {fieldLabel(field)} {field.required && <small>{t("form.required")}</small>}
      {[field.hint, ruleOf(field)].map(
        (text) =>
          text && (
            <small key={text} class="guidance">
              {text}
            </small>
          ),
      )}
    </span>
  );
}

function ruleOf({ type, min, max }: Field): string | undefined {
  if (type === "multiple") return answerText("any");
  // As they would be typed: a year has no thousands, and no decimal may be rounded away.
  const ends = { min: String(min), max: String(max) };
  if (min !== undefined) return answerText(max === undefined ? "from" : "between", ends);
  return max === undefined ? undefined : answerText("upTo", ends);
}

function Chips({ field, value, onChange, options }: Props & { options: (string | boolean)[] }) {
  const group = useId();
  const several = field.type === "multiple";
  const chosen = options.filter((option) => listOf(value).includes(option));
  function toggle(option: string | boolean) {
    const next = options.filter((other) => chosen.includes(other) !== (other === option));
    onChange(next.length > 0 ? next.map(String) : undefined);
  }
  // A browser can only demand each box, not one of them.
  const fault = several && field.required && chosen.length === 0 ? answerText("atLeastOne") : "";
  return (
    <fieldset class="field">
      <legend>
        <Caption field={field} />
      </legend>
      <div class="row">
        {options.map((option, i) => (
          <label class={several ? "chip several" : "chip"} key={option}>
            <input
              type={several ? "checkbox" : "radio"}
              name={group}
              required={field.required && !several}
              checked={chosen.includes(option)}
              ref={(input) => input?.setCustomValidity(i === 0 ? fault : "")}
              onChange={() => (several ? toggle(option) : onChange(option))}
              // A second tap takes back an answer that need not be given.
              onClick={() => !several && !field.required && chosen.includes(option) && onChange(undefined)}
            />
            {optionLabel(option)}
          </label>
        ))}
      </div>
    </fieldset>
  );
}

function Menu({ field, value, onChange }: Props) {
  return (
    <label class="field">
      <Caption field={field} />
      <select
        required={field.required}
        value={asText(value)}
        onChange={({ currentTarget }) => onChange(currentTarget.value || undefined)}
      >
        {["", ...(field.choices ?? [])].map((choice) => (
          <option key={choice} value={choice}>
            {choice}
          </option>
        ))}
      </select>
    </label>
  );
}
