/** The editor for the conditions under which a question is shown. */

import type { Field, ShowIf } from "../api.ts";
import { optionLabel } from "../state/answer.strings.ts";
import { fieldLabel } from "../state/layers.ts";
import { Button, IconButton, Select, TextInput } from "../ui/controls.tsx";
import { opsFor, optionsOf, takesValues } from "../values/conditions.ts";
import { checkCondition, limits } from "../values/settings.ts";
import { Blocker } from "./blocker.tsx";
import { NumberInput } from "./number-input.tsx";
import { t } from "./strings.ts";

const sourceOf = ({ question }: ShowIf, earlier: Field[]) => earlier.find(({ name }) => name === question);
const conditionOn = (source: Field): ShowIf => ({ question: source.name, op: opsFor(source)[0] });

/** A question's conditions as a sentence, if it has any. */
export function conditionsText({ showIf }: Field, earlier: Field[]): string | undefined {
  if (!showIf?.length) return undefined;
  const parts = showIf.map((given) => {
    const [source, condition] = [sourceOf(given, earlier), checkCondition(given, earlier)];
    if (!source || !condition) return "…";
    const values = condition.values?.map((value) => (typeof value === "number" ? value : optionLabel(value))) ?? [];
    return t("test", { name: fieldLabel(source), op: t(`op.${condition.op}`), values: values.join(" / ") }).trim();
  });
  return t("onlyIf", { conditions: parts.join(t("and")) });
}

interface Props {
  conditions: ShowIf[];
  earlier: Field[];
  onChange: (conditions: ShowIf[]) => void;
}

export function Conditions({ conditions, earlier, onChange }: Props) {
  const sources = earlier.filter(({ name }) => name);
  const likeliest = sources.findLast(optionsOf) ?? sources.at(-1);
  return (
    <>
      {conditions.map((condition, i) => (
        <Condition
          // Its number is left to the browser, and must not pass to the next when one is removed.
          key={`${i} of ${conditions.length}`}
          title={t(i === 0 ? "showIf" : "andIf")}
          condition={condition}
          sources={sources}
          onChange={(next) => onChange(conditions.flatMap((old) => (old === condition ? (next ?? []) : old)))}
        />
      ))}
      {likeliest && conditions.length < limits.conditions && (
        <Button icon="plus" onClick={() => onChange([...conditions, conditionOn(likeliest)])}>
          {t("addCondition")}
        </Button>
      )}
    </>
  );
}

interface ConditionProps {
  title: string;
  condition: ShowIf;
  sources: Field[];
  onChange: (condition?: ShowIf) => void;
}

function Condition({ title, condition, sources, onChange }: ConditionProps) {
  const source = sourceOf(condition, sources);
  return (
    <div class="condition stack">
      <div class="row end">
        <Select
          label={title}
          value={condition.question}
          options={sources.map((field) => [field.name, fieldLabel(field)])}
          onChange={(name) => onChange(sources.filter((field) => field.name === name).map(conditionOn)[0])}
        />
        <IconButton icon="close" label={t("removeCondition")} onClick={() => onChange()} />
      </div>
      {source && (
        <Select
          label={t("comparison")}
          value={condition.op}
          options={opsFor(source).map((op) => [op, t(`op.${op}`)])}
          onChange={(op) => onChange({ ...condition, op })}
        />
      )}
      {source && takesValues(condition.op) && (
        <Values
          key={source.name}
          source={source}
          values={condition.values ?? []}
          onChange={(values) => onChange({ ...condition, values })}
        />
      )}
      {!checkCondition(condition, sources) && <Blocker>{t("unfinished")}</Blocker>}
    </div>
  );
}

type Value = NonNullable<ShowIf["values"]>[number];

function Values({ source, values, onChange }: { source: Field; values: Value[]; onChange: (values: Value[]) => void }) {
  const options = optionsOf(source);
  if (source.type === "number") {
    const number = values.find((value) => typeof value === "number");
    return (
      <NumberInput label={t("value")} value={number} onChange={(next) => onChange(next === undefined ? [] : [next])} />
    );
  }
  if (!options) {
    const text = values.find((value) => typeof value === "string") ?? "";
    return (
      <TextInput label={t("value")} value={text} onChange={(next) => onChange([next])} maxLength={limits.choice} />
    );
  }
  const toggle = (option: Value) => onChange(options.filter((other) => values.includes(other) !== (other === option)));
  return (
    <fieldset class="row" aria-label={t("value")}>
      {options.map((option) => (
        <label class="chip several" key={option}>
          <input type="checkbox" checked={values.includes(option)} onChange={() => toggle(option)} />
          {optionLabel(option)}
        </label>
      ))}
    </fieldset>
  );
}
