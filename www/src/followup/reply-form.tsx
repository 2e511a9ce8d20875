/** Where a reply is typed. */

import { signal } from "@preact/signals";
import { useEffect, useRef, useState } from "preact/hooks";
import type { MapFeature } from "../api.ts";
import { t } from "../i18n/index.ts";
import { identityOf } from "../state/features.ts";
import { savedText } from "../state/saved.ts";
import { badInput, say } from "../state/toast.ts";
import { written } from "../state/written.ts";
import { askToPersist } from "../storage/persistence.ts";
import { Button } from "../ui/controls.tsx";

const maxLength = 1000;

/** By report, so that a stray tap on the map, which closes the panel, loses nothing. */
const unsent = signal<Record<string, string>>({});

export function ReplyForm({ feature }: { feature: MapFeature }) {
  const subject = identityOf(feature);
  const text = unsent.value[subject] ?? "";
  const [open, setOpen] = useState(false);
  const [sending, setSending] = useState(false);
  const box = useRef<HTMLTextAreaElement>(null);
  useEffect(() => {
    if (!open) return;
    box.current?.focus();
    box.current?.closest("section")?.lastElementChild?.scrollIntoView({ block: "nearest" });
  }, [open]);

  function type(words: string) {
    unsent.value = { ...unsent.value, [subject]: words };
  }
  async function send() {
    const count = [...text.trim()].length;
    if (count > maxLength) throw badInput(t("reply.tooLong", { limit: maxLength, count }));
    askToPersist();
    setSending(true);
    await written(window.quadring.reply(feature.quadring.key, text.trim())).finally(() => setSending(false));
    type("");
    setOpen(false);
    say(savedText());
  }

  if (!open && !text) {
    return (
      <div class="row">
        <Button icon="reply" onClick={() => setOpen(true)}>
          {t("reply.write")}
        </Button>
      </div>
    );
  }
  return (
    <>
      <label class="field">
        {t("reply.yours")}
        {/* No maxLength, which would cut a pasted text short without a word. */}
        <textarea
          ref={box}
          rows={3}
          value={text}
          readOnly={sending}
          onFocus={() => setOpen(true)}
          onInput={({ currentTarget }) => type(currentTarget.value)}
        />
      </label>
      <div class="row">
        <p class="hint grow">{t("reply.public")}</p>
        <Button kind="primary" disabled={!text.trim()} onClick={send}>
          {t("reply.send")}
        </Button>
      </div>
    </>
  );
}
