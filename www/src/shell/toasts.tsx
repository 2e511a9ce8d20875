/** The passing message, and above it whatever an import has to show. */

import { useEffect } from "preact/hooks";
import { t } from "../i18n/index.ts";
import { Imports } from "../import/index.tsx";
import { info } from "../state/map.ts";
import { panel } from "../state/panel.ts";
import { attempt, toast, undo } from "../state/toast.ts";
import { IconButton } from "../ui/controls.tsx";

const plainMs = 5000;
const undoMs = 20_000;

function dismiss() {
  toast.value = undefined;
}

export function Toasts() {
  const message = toast.value;
  // An error stays until it has been read, and an undo while its subject is open.
  const stays = message?.failed || (message?.undo && panel.value === "feature");
  useEffect(() => {
    if (!message || stays) return;
    const timer = setTimeout(dismiss, message.undo ? undoMs : plainMs);
    return () => clearTimeout(timer);
  }, [message, stays]);

  return (
    <div class="toasts" aria-live="polite">
      <Imports />
      {message && (
        <div class={message.failed ? "toast failed" : "toast"} role={message.failed ? "alert" : undefined}>
          <p>
            {message.text}
            {message.detail && <small>{message.detail}</small>}
          </p>
          {message.undo && !info.value?.replaced && (
            <button type="button" class="link" onClick={() => attempt(undo)}>
              {t("action.undo")}
            </button>
          )}
          <IconButton icon="close" label={t("action.dismiss")} onClick={dismiss} />
        </div>
      )}
    </div>
  );
}
