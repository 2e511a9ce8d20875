/** What the user should know about the map's state, under the header. */

import type { ComponentChildren } from "preact";
import { privacySaid } from "../contribute/draft.ts";
import { DraftNotice } from "../contribute/draft-notice.tsx";
import { t } from "../i18n/index.ts";
import { loadSample } from "../sample/sample.ts";
import { wantedReport } from "../state/address.ts";
import { mapState } from "../state/camera.ts";
import { features, reading } from "../state/features.ts";
import { info, readOnly, settings } from "../state/map.ts";
import { keeperAway, online } from "../state/online.ts";
import { openPanel, panel } from "../state/panel.ts";
import { absence } from "../state/presence.ts";
import { droppedOutFor, offline, status } from "../state/status.ts";
import { stored } from "../storage/stored.ts";
import { Button, IconButton } from "../ui/controls.tsx";
import { Icon } from "../ui/icon.tsx";
import { KeeperAway, NearlyFull } from "./keeper.tsx";
import { Absence, Restarted } from "./presence.tsx";

export function Notices() {
  const { storageError, outdated, unsaved = 0, joined } = status.value ?? {};
  const { loading, complete, sample, total } = reading.value;
  const alone = status.value?.peers === 1 && !online.value;
  const read = joined && !loading;
  const partial = !!read && !complete;
  const away = joined && keeperAway.value && !offline.value;
  if (droppedOutFor.value > 0) return <Warning>{t("notice.droppedOut", { seconds: droppedOutFor.value })}</Warning>;
  return (
    <div class="notices" aria-live="polite">
      {outdated && <Outdated saved={!storageError} />}
      {storageError && (
        <Warning>
          {t("notice.storage")} <small>{storageError}</small>
        </Warning>
      )}
      {offline.value && !outdated && <Warning diagnose>{t("notice.offline")}</Warning>}
      {away && (partial || !panel.value) && <KeeperAway partial={partial} />}
      {partial && !offline.value && !away && <Incomplete />}
      {!panel.value && (
        <>
          {info.value?.replaced && <p class="notice card">{t("notice.replaced")}</p>}
          <NearlyFull />
          <DraftNotice />
          {read && complete && <Restarted />}
          {wantedReport.value && read && !complete && <p class="notice card">{t("reports.awaited")}</p>}
          {unsaved > 0 && (offline.value || (alone && !away)) && (
            <p class="notice card">{t(online.value ? "online.waiting" : "notice.unsaved")}</p>
          )}
          {read && sample && <p class="notice card">{t("notice.sample", { shown: features.value.length, total })}</p>}
          <Greeting />
          <NoMap />
          {read && complete && total === 0 && privacySaid.value && !info.value?.commons && (
            <p class="notice card">{t(readOnly.value ? "table.empty" : "notice.empty")}</p>
          )}
        </>
      )}
    </div>
  );
}

function Incomplete() {
  const reason = absence(reading.value);
  return reason ? <Absence reason={reason} /> : <Warning diagnose>{t("notice.incomplete")}</Warning>;
}

function Outdated({ saved }: { saved: boolean }) {
  return (
    <div class="notice card warning">
      <Icon name="warning" />
      <p>{t(saved ? "notice.outdated" : "advice.outdated")}</p>
      <Button kind="primary" onClick={() => location.reload()}>
        {t("action.reload")}
      </Button>
    </div>
  );
}

function Warning({ diagnose, children }: { diagnose?: boolean; children: ComponentChildren }) {
  return (
    <div class="notice card warning">
      <Icon name="warning" />
      <p>{children}</p>
      {diagnose && (
        <button type="button" class="link" onClick={() => openPanel("device")}>
          {t("notice.why")}
        </button>
      )}
    </div>
  );
}

function NoMap() {
  const state = mapState.value;
  if (state !== "no-webgl" && state !== "failed") return null;
  return (
    <div class="greeting card stack">
      <p class="hint">{t(state === "failed" ? "map.failed" : "map.noWebgl")}</p>
      <Button icon="table" onClick={() => openPanel("table")}>
        {t("map.openTable")}
      </Button>
    </div>
  );
}

const welcomed = stored("welcomed", (value) => value === true);

/** On the commons, a way in for a newcomer. On any map, the word about privacy, once. */
function Greeting() {
  if (!info.value) return null;
  const { commons } = info.value;
  if (privacySaid.value && (!commons || welcomed.value)) return null;

  function dismiss() {
    privacySaid.value = true;
    if (commons) welcomed.value = true;
  }
  return (
    <div class="greeting card stack">
      {commons && <IconButton icon="close" label={t("action.close")} onClick={dismiss} />}
      {commons && <h2>{t("notice.purpose")}</h2>}
      <p class={commons ? "" : "prose"}>{commons ? t("notice.welcome") : settings.value.description}</p>
      {!privacySaid.value && <p class="hint">{t("notice.privacy")}</p>}
      <div class="row">
        {commons ? (
          <>
            <Button
              kind="primary"
              onClick={() => {
                dismiss();
                openPanel("create");
              }}
            >
              {t("create.title")}
            </Button>
            <Button onClick={() => loadSample().then(dismiss)}>{t("sample.try")}</Button>
          </>
        ) : (
          <Button onClick={dismiss}>{t("action.gotIt")}</Button>
        )}
      </div>
    </div>
  );
}
