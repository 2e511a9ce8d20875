import { translator } from "../i18n/index.ts";

export const catalogues = {
  en: {
    r: "Redundancy r",
    z: "Holders per read, z",
    profit: "Contacts saved, p(h)",
    history: "Reads among its last {operations} operations: {reads}",
    read: "Read it {times} times",
    fixed: "On maps of 30 peers or more, much-read objects usually gain fragments. This one stays as it is.",
  },
  de: {
    r: "Redundanz r",
    z: "Halter je Abruf, z",
    profit: "Gesparte Kontakte, p(h)",
    history: "Abrufe unter den letzten {operations} Vorgängen: {reads}",
    read: "{times}-mal abrufen",
    fixed: "Auf Karten ab 30 Peers erhalten viel gelesene Objekte meist weitere Fragmente. Dieses bleibt, wie es ist.",
  },
  es: {
    r: "Redundancia r",
    z: "Custodios por lectura, z",
    profit: "Contactos ahorrados, p(h)",
    history: "Lecturas entre sus últimas {operations} operaciones: {reads}",
    read: "Leerlo {times} veces",
    fixed: "En mapas de 30 pares o más, los objetos muy leídos suelen ganar fragmentos. Este se queda como está.",
  },
  zh: {
    r: "冗余度 r",
    z: "每次读取的保存者数 z",
    profit: "节省的联系次数 p(h)",
    history: "最近 {operations} 次操作中的读取次数：{reads}",
    read: "读取 {times} 次",
    fixed: "在有 30 个或更多节点的地图上，常被读取的对象通常会获得更多分片。此对象保持不变。",
  },
};
export const t = translator(catalogues);
