/** Narrows a question by properties and by date. */

import type { Condition } from "../api.ts";
import { t as common } from "../i18n/index.ts";
import { features } from "../state/features.ts";
import { settings } from "../state/map.ts";
import { Button, IconButton, Select, TextInput } from "../ui/controls.tsx";
import { propertyNames } from "../values/properties.ts";
import { statusProperty } from "../values/statuses.ts";
import { change, type Draft, draft } from "./state.ts";
import { t } from "./strings.ts";

const maxConditions = 8;
const comparisons: Condition["op"][] = ["=", "!=", "contains", ">", ">=", "<", "<="];

export function Filters() {
  const { where, layer, from, to } = draft.value;
  const active = where.filter(({ property }) => property).length + Number(Boolean(from || to));
  const inView = propertyNames(features.value.filter(({ quadring }) => !layer || quadring.layer === layer));
  const names = [...new Set(settings.value.statuses.length > 0 ? [statusProperty, ...inView] : inView)];
  return (
    <details class="ask-filters">
      <summary>{active > 0 ? t("filtered", { count: active }) : t("filters")}</summary>
      <div class="stack">
        <datalist id="ask-properties">
          {names.map((name) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        <datalist id="ask-statuses">
          {settings.value.statuses.map(({ id, name }) => (
            <option key={id} value={name} />
          ))}
        </datalist>
        {where.map((condition, index) => (
          <ConditionRow key={index} condition={condition} />
        ))}
        <Button
          icon="plus"
          disabled={where.length >= maxConditions}
          onClick={() => change({ where: [...where, { property: "", op: "=", value: "" }] })}
        >
          {t("addCondition")}
        </Button>
        <div class="columns">
          {(["from", "to"] as const).map((end) => (
            <label class="field" key={end}>
              {common(`table.${end}`)}
              <input
                type="date"
                max="9999-12-31"
                value={draft.value[end]}
                onInput={(event) => change({ [end]: event.currentTarget.value })}
              />
            </label>
          ))}
        </div>
      </div>
    </details>
  );
}

function ConditionRow({ condition }: { condition: Draft["where"][number] }) {
  const { where } = draft.value;
  const edit = (part: Partial<typeof condition>) =>
    change({ where: where.map((other) => (other === condition ? { ...condition, ...part } : other)) });
  return (
    <div class="ask-condition">
      <label class="field">
        {t("property")}
        <input
          type="text"
          list="ask-properties"
          value={condition.property}
          onInput={(event) => edit({ property: event.currentTarget.value })}
        />
      </label>
      <IconButton
        icon="delete"
        label={t("removeCondition")}
        onClick={() => change({ where: where.filter((other) => other !== condition) })}
      />
      <div class="columns">
        <Select
          label={t("comparison")}
          value={condition.op}
          options={comparisons.map((op) => [op, t(op)])}
          onChange={(op) => edit({ op })}
        />
        <TextInput
          label={t("value")}
          value={condition.value}
          maxLength={200}
          list={condition.property === statusProperty ? "ask-statuses" : undefined}
          onChange={(value) => edit({ value })}
        />
      </div>
    </div>
  );
}
