/** The owner takes a link back. */

import { computed } from "@preact/signals";
import { useRef } from "preact/hooks";
import { status } from "../state/status.ts";
import { say } from "../state/toast.ts";
import { written } from "../state/written.ts";
import { Button } from "../ui/controls.tsx";
import { t } from "./replace-link.strings.ts";

export function ReplaceLink({ role }: { role: "viewer" | "contributor" | "moderator" }) {
  const fold = useRef<HTMLDetailsElement>(null);
  if (role === "viewer") return <p class="hint">{t("viewing")}</p>;
  const replace = async () => {
    await written(window.quadring.replaceLink(role));
    if (fold.current) fold.current.open = false;
    say(computed(() => t(status.value?.unsaved ? "doneHere" : "done")));
  };
  return (
    <details
      class="advanced"
      ref={fold}
      onToggle={({ currentTarget }) => currentTarget.open && currentTarget.scrollIntoView({ block: "nearest" })}
    >
      <summary>{t("title")}</summary>
      <div class="stack">
        <div class="callout warning">
          <p class="prose">{[t("effect"), t(role), t("viewing")].join("\n\n")}</p>
        </div>
        <Button kind="danger" onClick={replace}>
          {t(`${role}Action`)}
        </Button>
      </div>
    </details>
  );
}
