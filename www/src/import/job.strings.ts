/** Apart from strings.ts, which every visit loads. */

import { translator } from "../i18n/index.ts";

export const catalogues = {
  en: {
    already: "{count} item is in the map already|{count} items are in the map already",
    both: "{added}. {left}",
  },
  es: {
    already: "{count} elemento ya está en el mapa|{count} elementos ya están en el mapa",
    both: "{added}. {left}",
  },
  de: {
    already: "{count} Eintrag ist schon in der Karte|{count} Einträge sind schon in der Karte",
    both: "{added}. {left}",
  },
  zh: {
    already: "地图中已有 {count} 项",
    both: "{added}。{left}",
  },
};

export const t = translator(catalogues);
