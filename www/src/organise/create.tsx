import { useState } from "preact/hooks";
import type { BBox, Methods } from "../api.ts";
import { t } from "../i18n/index.ts";
import { camera, viewBox } from "../state/camera.ts";
import { config } from "../state/config.ts";
import { openPanel } from "../state/panel.ts";
import { Form, Select, TextInput } from "../ui/controls.tsx";
import { Panel } from "../ui/panel.tsx";
import { limits } from "../values/settings.ts";
import { isWorldwide, viewOf, writeView } from "../values/view.ts";
import { OnlineSwitch, setOnline } from "./online.tsx";
import { t as placeText } from "./place.strings.ts";
import { PlaceSearch, usePlaceSearch } from "./place-search.tsx";
import { type Template, templates } from "./templates.ts";

/** The closer the axis fits the data, the sooner cells split by height. */
const axes = {
  flat: {},
  short: { height: "on", "height-span": 10 },
  long: { height: "on" },
} satisfies Record<string, Methods>;
type Axis = keyof typeof axes;

/** The place that was found, unless the map has been moved since. A view of the world is no home view. */
function homeFor(place?: BBox): BBox | undefined {
  if (place && (!camera.value || writeView(camera.value) === writeView(viewOf(place)))) return place;
  return isWorldwide(camera.value) ? undefined : viewBox.value;
}

export function CreatePanel() {
  const [title, setTitle] = useState("");
  const [template, setTemplate] = useState<Template>("street");
  const [axis, setAxis] = useState<Axis>("flat");
  const [online, chooseOnline] = useState(true);
  const search = usePlaceSearch();
  async function create() {
    if (!(await search.settle())) return;
    const home = homeFor(search.chosen.value?.box);
    if (!home && !confirm(placeText("confirmWorld"))) return search.input.current?.focus();
    await window.quadring.create({ title: title.trim(), home, ...templates[template](), methods: axes[axis] });
    try {
      if (online && config.value.keeper) await setOnline(true);
    } finally {
      // The map is made even if the keeper refuses it.
      openPanel("share");
    }
  }
  return (
    <Panel title={t("create.title")}>
      <Form onSubmit={create} action={t("create.action")}>
        <TextInput label={t("settings.name")} value={title} onChange={setTitle} maxLength={limits.name} required />
        {/* Who can read the map must not be below the fold on a phone. */}
        {config.value.keeper && <OnlineSwitch value={online} onChange={chooseOnline} />}
        <PlaceSearch label={placeText("where")} search={search} />
        <fieldset class="field">
          <legend>{t("create.template")}</legend>
          {(Object.keys(templates) as Template[]).map((name) => (
            <label class="chip option" key={name}>
              <input type="radio" name="template" checked={template === name} onChange={() => setTemplate(name)} />
              <span>
                {t(`template.${name}`)}
                <small>{t(`template.${name}Hint`)}</small>
              </span>
            </label>
          ))}
        </fieldset>
        <details class="advanced">
          <summary>{placeText("advanced")}</summary>
          <Select
            label={t("create.axis")}
            value={axis}
            options={(Object.keys(axes) as Axis[]).map((name) => [name, t(`axis.${name}`)])}
            onChange={setAxis}
          />
        </details>
        <p class="hint">{t("create.hint")}</p>
      </Form>
    </Panel>
  );
}
