/** What a new map starts with, in its maker's language. */

import type { Field, Settings } from "../api.ts";
import { type Key, t } from "../i18n/index.ts";
import { defaultLayer } from "../state/layers.ts";
import { paletteColour } from "../values/settings.ts";

const choice = (name: Key, choices: Key): Field => ({ name: t(name), type: "choice", choices: t(choices).split(";") });
const status = (id: "received" | "underway" | "fixed" | "declined", colour: number) => ({
  id,
  name: t(`template.${id}`),
  colour: paletteColour(colour),
});
const photo: Field = { name: "photo", type: "photo" };

export const templates = {
  street: (): Settings => ({
    layers: [
      {
        id: "problems",
        name: t("template.problems"),
        colour: paletteColour(0),
        fields: [
          { name: t("template.problem"), type: "text", required: true },
          choice("template.kind", "template.kinds"),
          photo,
        ],
      },
    ],
    statuses: [status("received", 1), status("underway", 3), status("fixed", 2), status("declined", 7)],
  }),
  nature: (): Settings => ({
    layers: [
      {
        id: "sightings",
        name: t("template.sightings"),
        colour: paletteColour(2),
        colourBy: t("template.group"),
        fields: [
          { name: t("template.species"), type: "text", required: true },
          choice("template.group", "template.groups"),
          { name: t("template.count"), type: "number" },
          { name: t("template.seen"), type: "date" },
          photo,
        ],
      },
    ],
  }),
  blank: (): Settings => ({ layers: [defaultLayer()] }),
};

export type Template = keyof typeof templates;
