/** The poster: its controls under Share, and the page that the browser prints in place of the app. */

import "./poster.css";
import { createPortal } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { fileName, mapId, title } from "../state/map.ts";
import { stored } from "../storage/stored.ts";
import { Button, TextArea } from "../ui/controls.tsx";
import { download } from "../ui/download.ts";
import { record } from "../values/settings.ts";
import { isWorldwide } from "../values/view.ts";
import { sharedView } from "./links.ts";
import { t } from "./poster.strings.ts";
import { QrCode, qrImage } from "./qr.tsx";

/** The roles whose links may hang on a wall. */
type PublicRole = "contributor" | "viewer";

interface Props {
  role: PublicRole;
  link: string;
}

const maxSentence = 160;
const maxSentences = 50;
/** A longer title or sentence is set smaller. */
const longTitle = 30;
const longSentence = 80;

/** The latest first. */
const sentences = stored("poster-sentences", (found) =>
  (Array.isArray(found) ? found : []).flatMap((item) => {
    const { poster, text } = record(item);
    return typeof poster === "string" && typeof text === "string" ? [{ poster, text: text.slice(0, maxSentence) }] : [];
  }),
);
const posterOf = (role: PublicRole) => `${mapId.value}/${role}`;
const sentenceOf = (role: PublicRole) =>
  sentences.value.find(({ poster }) => poster === posterOf(role))?.text ?? t(role);

function setSentence(role: PublicRole, text: string) {
  const others = sentences.value.filter(({ poster }) => poster !== posterOf(role));
  sentences.value = [{ poster: posterOf(role), text }, ...others].slice(0, maxSentences);
}

export function PosterControls({ role, link }: Props) {
  return (
    <section class="stack">
      <h3>{t("title")}</h3>
      <TextArea
        label={t("sentence")}
        value={sentenceOf(role)}
        onChange={(text) => setSentence(role, text)}
        maxLength={maxSentence}
      />
      {isWorldwide(sharedView.value) && <p class="callout warning">{t("worldwide")}</p>}
      <div class="row">
        <Button onClick={() => print()}>{t("print")}</Button>
        <Button onClick={async () => download(fileName(`-qr-${role}.png`), await qrImage(link))}>
          {t("download")}
        </Button>
      </div>
    </section>
  );
}

/** It shows only in print, whether that was started by the button or from the browser's menu. */
export function Poster({ role, link }: Props) {
  useLayoutEffect(() => addressWhilePrinting(new URL(link).hash), [link]);
  const sentence = sentenceOf(role).trim();
  return createPortal(
    <article class="poster">
      <h1 class={title.value.length > longTitle ? "long" : ""}>{title.value}</h1>
      {sentence && <p class={sentence.length > longSentence ? "sentence long" : "sentence"}>{sentence}</p>}
      <QrCode link={link} forPaper />
      <footer>
        {t("scan")}
        <small>{new URL(link).host}</small>
      </footer>
    </article>,
    document.body,
  );
}

/** Some browsers print the page's address in the margin, and it may allow more than the poster's link does. */
function addressWhilePrinting(hash: string): () => void {
  let address: string | undefined;
  function swap() {
    address ??= location.href;
    history.replaceState(history.state, "", location.pathname + hash);
  }
  function restore() {
    if (address) history.replaceState(history.state, "", address);
    address = undefined;
  }
  addEventListener("beforeprint", swap);
  addEventListener("afterprint", restore);
  return () => {
    restore();
    removeEventListener("beforeprint", swap);
    removeEventListener("afterprint", restore);
  };
}
