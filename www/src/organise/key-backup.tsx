/** The owner's key as a file: the owner's link, with enough around it to be recognised later. */

import { t } from "../i18n/index.ts";
import { addressOf, invitationOf } from "../state/address.ts";
import { fileName, info, title } from "../state/map.ts";
import { badInput } from "../state/toast.ts";
import { Button, FileButton } from "../ui/controls.tsx";
import { download } from "../ui/download.ts";
import { record } from "../values/settings.ts";

const format = "quadring-owner-key";
const version = 1;
const maxFileBytes = 16_384;

function backUp() {
  const contents = JSON.stringify({ format, version, title: title.value, link: info.value?.links.owner }, null, 2);
  download(fileName(".quadring-key.json"), new Blob([contents], { type: "application/json" }));
}

async function restore(file: File) {
  const parsed =
    file.size <= maxFileBytes &&
    (await file
      .text()
      .then(JSON.parse)
      .catch(() => null));
  const backup = record(parsed);
  const invitation = typeof backup.link === "string" && invitationOf(backup.link);
  if (backup.format !== format || !invitation) throw badInput(t("key.notAKey", { name: file.name }));
  if (backup.version !== version) throw badInput(t("key.newer", { name: file.name }));
  // Only the invitation is taken: a file must not send the browser to another site.
  location.assign(addressOf(invitation));
}

export function KeyBackup() {
  return (
    <section class="stack">
      <h3>{t("key.title")}</h3>
      <p class="hint">{t("key.hint")}</p>
      <Button icon="key" onClick={backUp}>
        {t("key.backUp")}
      </Button>
    </section>
  );
}

export function KeyRestore() {
  return (
    <FileButton icon="key" accept=".json,application/json" onFile={restore}>
      {t("key.restore")}
    </FileButton>
  );
}
