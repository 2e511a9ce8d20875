/** The map's title, who is here, and whether what shows is all there is. */

import { t } from "../i18n/index.ts";
import { shownTitle } from "../state/address.ts";
import { reading } from "../state/features.ts";
import { people } from "../state/online.ts";
import { openPanel } from "../state/panel.ts";
import { droppedOutFor, offline, status } from "../state/status.ts";
import { IconButton } from "../ui/controls.tsx";

export function Header() {
  return (
    <header class="header card">
      <IconButton icon="menu" label={t("menu.title")} onClick={() => openPanel("menu")} />
      <div>
        <h1>{shownTitle}</h1>
        <StatusLine />
      </div>
      <IconButton icon="share" label={t("share.title")} onClick={() => openPanel("share")} />
    </header>
  );
}

function StatusLine() {
  const { loading, complete, sample, total } = reading.value;
  const joined = status.value?.joined;
  let [tone, view] = ["good", t("status.complete", { count: total })];
  if (loading) [tone, view] = ["waiting", t("status.loading")];
  else if (!complete) [tone, view] = ["warning", t("status.incomplete", { count: total })];
  else if (sample) view = t("status.sample", { count: total });

  let text = `${t("status.peers", { count: people.value })} · ${view}`;
  if (offline.value || droppedOutFor.value > 0) [tone, text] = ["warning", `${t("status.offline")} · ${view}`];
  else if (!joined) [tone, text] = ["waiting", t("status.joining")];
  return (
    <p class={`status ${tone}`} role="status" aria-busy={tone === "waiting"}>
      {text}
    </p>
  );
}
