import { translator } from "../i18n/index.ts";

export const catalogues = {
  en: {
    title: "Lookups",
    run: "Look up a random position",
    found: "{key} belongs to {owner}: {count} hop, {ms} ms|{key} belongs to {owner}: {count} hops, {ms} ms",
    size: "Peers in this window",
    r: "Its redundancy r",
    shares: "Windows shared",
    jumps: "Window jumps",
  },
  de: {
    title: "Suchen im Ring",
    run: "Zufällige Position suchen",
    found: "{key} gehört zu {owner}: {count} Schritt, {ms} ms|{key} gehört zu {owner}: {count} Schritte, {ms} ms",
    size: "Peers in diesem Fenster",
    r: "Seine Redundanz r",
    shares: "Geteilte Fenster",
    jumps: "Fenstersprünge",
  },
  es: {
    title: "Búsquedas en el anillo",
    run: "Buscar una posición al azar",
    found: "{key} pertenece a {owner}: {count} paso, {ms} ms|{key} pertenece a {owner}: {count} pasos, {ms} ms",
    size: "Pares en esta ventana",
    r: "Su redundancia r",
    shares: "Ventanas compartidas",
    jumps: "Saltos de ventana",
  },
  zh: {
    title: "环上查找",
    run: "查找随机位置",
    found: "{key} 属于 {owner}：{count} 跳，{ms} 毫秒",
    size: "本窗口的节点",
    r: "冗余度 r",
    shares: "参与的窗口",
    jumps: "窗口跳转",
  },
};
export const t = translator(catalogues);
