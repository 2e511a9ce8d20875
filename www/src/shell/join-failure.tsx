import { t } from "../i18n/index.ts";
import { addressOf } from "../state/address.ts";
import { codeOf, describeError } from "../state/toast.ts";
import { Button } from "../ui/controls.tsx";

/** Takes the whole page where this tab cannot join at all. */
export function JoinFailure({ error }: { error: unknown }) {
  const { text, detail } = describeError(error);
  const code = codeOf(error);
  const advice = code === "bad-link" || code === "no-webrtc" || code === "outdated" ? code : "reload";
  return (
    <main class="failure stack">
      <img src="icon.svg" alt="" width="56" height="56" />
      <h1>{text}</h1>
      <p role="alert">{t(`advice.${advice}`)}</p>
      <p class="hint">{detail}</p>
      {code === "bad-link" ? (
        <a class="button primary" href={addressOf("")}>
          {t("maps.openCommons")}
        </a>
      ) : (
        <Button kind="primary" onClick={() => location.reload()}>
          {t("action.reload")}
        </Button>
      )}
    </main>
  );
}
