import { translator } from "../i18n/index.ts";

export const catalogues = {
  en: {
    title: "Statuses",
    hint: "Moderators give each report one of these. They colour a layer unless it is coloured by something else. A renamed status stays on its reports.",
    number: "Status {number}",
    add: "Add a status",
    remove: "Remove the status",
    unnamed: "Status {number} has no name.",
    twice: "Two statuses are called “{name}”.",
  },
  de: {
    title: "Status",
    hint: "Moderierende geben jeder Meldung einen davon. Sie färben eine Ebene, wenn diese nicht nach etwas anderem gefärbt ist. Ein umbenannter Status bleibt an seinen Meldungen.",
    number: "Status {number}",
    add: "Status hinzufügen",
    remove: "Status entfernen",
    unnamed: "Status {number} hat keinen Namen.",
    twice: "Zwei Status heißen „{name}“.",
  },
  es: {
    title: "Estados",
    hint: "Quienes moderan dan uno de estos a cada aportación. Colorean una capa, salvo que se coloree por otra cosa. Un estado renombrado sigue en sus aportaciones.",
    number: "Estado {number}",
    add: "Añadir un estado",
    remove: "Quitar el estado",
    unnamed: "El estado {number} no tiene nombre.",
    twice: "Hay dos estados llamados «{name}».",
  },
  zh: {
    title: "状态",
    hint: "管理员可为每条报告设置其中一种状态。图层未按其他内容着色时，就按状态着色。状态改名后仍保留在原报告上。",
    number: "状态 {number}",
    add: "添加状态",
    remove: "移除状态",
    unnamed: "状态 {number} 没有名称。",
    twice: "有两个状态都叫“{name}”。",
  },
};

export const t = translator(catalogues);
