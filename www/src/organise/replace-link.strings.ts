import { translator } from "../i18n/index.ts";

export const catalogues = {
  en: {
    title: "Take this link back",
    effect: "You get a new link, and the old one then only views. What was written with it stays.",
    contributor: "Posters must be printed again, and everyone who should go on contributing needs the new link.",
    moderator:
      "Your moderators need the new link. Whoever had the old one has the contributors’ link too: replace that afterwards to keep them from writing.",
    viewing: "Viewing cannot be taken back: whoever has had any link to this map can go on reading it.",
    contributorAction: "Replace the contributors’ link",
    moderatorAction: "Replace the moderators’ link",
    done: "Link replaced. The old one now only views.",
    doneHere: "Link replaced on this device. Keep the map open until others have heard of it.",
  },
  de: {
    title: "Diesen Link zurücknehmen",
    effect:
      "Du bekommst einen neuen Link, und mit dem alten kann man nur noch ansehen. Was damit geschrieben wurde, bleibt.",
    contributor: "Plakate müssen neu gedruckt werden, und alle, die weiter beitragen sollen, brauchen den neuen Link.",
    moderator:
      "Deine Moderierenden brauchen den neuen Link. Wer den alten hatte, hat auch den Link zum Mitmachen: Ersetze diesen danach, damit die Person nicht mehr schreiben kann.",
    viewing:
      "Das Ansehen lässt sich nicht zurücknehmen: Wer je einen Link zu dieser Karte hatte, kann sie weiter lesen.",
    contributorAction: "Link zum Mitmachen ersetzen",
    moderatorAction: "Link zum Moderieren ersetzen",
    done: "Link ersetzt. Mit dem alten kann man nur noch ansehen.",
    doneHere: "Link auf diesem Gerät ersetzt. Lass die Karte offen, bis andere davon erfahren haben.",
  },
  es: {
    title: "Retirar este enlace",
    effect: "Recibes un enlace nuevo, y el antiguo solo sirve para ver. Lo que se escribió con él se conserva.",
    contributor: "Hay que volver a imprimir los carteles, y quien deba seguir contribuyendo necesita el enlace nuevo.",
    moderator:
      "Quienes moderan necesitan el enlace nuevo. Quien tenía el antiguo tiene también el de contribuir: reemplázalo después para que no pueda escribir.",
    viewing:
      "El permiso de ver no se puede retirar: quien haya tenido cualquier enlace a este mapa puede seguir leyéndolo.",
    contributorAction: "Reemplazar el enlace de contribuir",
    moderatorAction: "Reemplazar el enlace de moderar",
    done: "Enlace reemplazado. El antiguo ya solo sirve para ver.",
    doneHere: "Enlace reemplazado en este dispositivo. Deja el mapa abierto hasta que otros se enteren.",
  },
  zh: {
    title: "收回此链接",
    effect: "你会得到一个新链接，旧链接此后只能查看。用旧链接写下的内容会保留。",
    contributor: "海报需要重新打印，所有要继续添加内容的人都需要新链接。",
    moderator: "管理员需要新链接。持有旧链接的人也有贡献者链接：要阻止其写入，请随后更换该链接。",
    viewing: "查看权限无法收回：得到过此地图任何链接的人都能继续查看。",
    contributorAction: "更换贡献者链接",
    moderatorAction: "更换管理员链接",
    done: "链接已更换，旧链接现在只能查看。",
    doneHere: "已在此设备上更换链接。请保持地图打开，直到其他设备收到消息。",
  },
};

export const t = translator(catalogues);
