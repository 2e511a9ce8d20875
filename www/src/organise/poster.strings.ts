import { translator } from "../i18n/index.ts";

export const catalogues = {
  en: {
    title: "Poster",
    sentence: "Sentence on the poster",
    contributor: "Seen something here? Put it on our map.",
    viewer: "See what is on our map.",
    scan: "Scan with your phone’s camera. No app, no account.",
    print: "Print a poster",
    download: "Download the code",
    opensHere: "The link opens on the view you have now.",
    worldwide: "This link opens on the whole world. Move the map to your area before you print.",
    notModerator: "A poster never carries the moderators’ link. Choose Contribute or View to print one.",
  },
  de: {
    title: "Plakat",
    sentence: "Satz auf dem Plakat",
    contributor: "Hier etwas entdeckt? Trag es in unsere Karte ein.",
    viewer: "Sieh dir unsere Karte an.",
    scan: "Mit der Handykamera scannen. Ohne App, ohne Konto.",
    print: "Plakat drucken",
    download: "Code herunterladen",
    opensHere: "Der Link öffnet deine jetzige Ansicht.",
    worldwide: "Dieser Link öffnet die ganze Welt. Verschiebe die Karte vor dem Drucken in deine Gegend.",
    notModerator: "Ein Plakat trägt nie den Link zum Moderieren. Wähle zum Drucken Mitmachen oder Ansehen.",
  },
  es: {
    title: "Cartel",
    sentence: "Frase del cartel",
    contributor: "¿Has visto algo por aquí? Ponlo en nuestro mapa.",
    viewer: "Mira lo que hay en nuestro mapa.",
    scan: "Escanéalo con la cámara del móvil. Sin app y sin cuenta.",
    print: "Imprimir un cartel",
    download: "Descargar el código",
    opensHere: "El enlace se abre con la vista actual.",
    worldwide: "Este enlace se abre mostrando el mundo entero. Mueve el mapa a tu zona antes de imprimir.",
    notModerator: "Un cartel nunca lleva el enlace de moderación. Elige Contribuir o Ver para imprimirlo.",
  },
  zh: {
    title: "海报",
    sentence: "海报上的一句话",
    contributor: "在这里发现了什么？把它标在我们的地图上。",
    viewer: "来看看我们的地图。",
    scan: "用手机相机扫码。无需应用，无需账号。",
    print: "打印海报",
    download: "下载二维码",
    opensHere: "链接将以当前视图打开。",
    worldwide: "此链接打开后会显示整个世界。打印前请先把地图移到你所在的区域。",
    notModerator: "海报不会带有管理链接。请选择“参与”或“查看”后再打印。",
  },
};

export const t = translator(catalogues);
