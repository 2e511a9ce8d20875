/** The words of a form's answers. Every visit needs them, unlike those of the form's editor. */

import { translator } from "../i18n/index.ts";

export const catalogues = {
  en: {
    yes: "Yes",
    no: "No",
    any: "Choose all that apply.",
    atLeastOne: "Choose at least one.",
    between: "From {min} to {max}.",
    from: "At least {min}.",
    upTo: "At most {max}.",
  },
  es: {
    yes: "Sí",
    no: "No",
    any: "Elige todas las que correspondan.",
    atLeastOne: "Elige al menos una.",
    between: "De {min} a {max}.",
    from: "Como mínimo {min}.",
    upTo: "Como máximo {max}.",
  },
  de: {
    yes: "Ja",
    no: "Nein",
    any: "Mehrere sind möglich.",
    atLeastOne: "Bitte mindestens eine Option wählen.",
    between: "Von {min} bis {max}.",
    from: "Mindestens {min}.",
    upTo: "Höchstens {max}.",
  },
  zh: {
    yes: "是",
    no: "否",
    any: "可多选。",
    atLeastOne: "请至少选择一项。",
    between: "{min} 到 {max}。",
    from: "至少 {min}。",
    upTo: "最多 {max}。",
  },
};

export const answerText = translator(catalogues);

export const yesOrNo = (value: boolean) => answerText(value ? "yes" : "no");

export const optionLabel = (option: string | boolean) => (typeof option === "boolean" ? yesOrNo(option) : option);
