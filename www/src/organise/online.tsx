/** The owner's choice to have the relay's keeper keep the map, and what Share says of it. */

import { formatBytes, t } from "../i18n/index.ts";
import { config } from "../state/config.ts";
import { atLeast } from "../state/map.ts";
import { keeperAway, nearlyFull, online } from "../state/online.ts";
import { t as presence } from "../state/presence.strings.ts";
import { refreshStatus, status } from "../state/status.ts";
import { Button, Switch } from "../ui/controls.tsx";
import { Icon } from "../ui/icon.tsx";

export const setOnline = (on: boolean) => window.quadring.setOnline(on).finally(refreshStatus);

export function OnlineSwitch(props: { value: boolean; onChange: (on: boolean) => unknown }) {
  return <Switch label={t("online.keep")} hint={t("online.whoReads")} {...props} />;
}

/** It acts at once, unlike the settings around it. */
export function OnlineSetting() {
  if (!online.value && !config.value.keeper) return null;
  const { bytes = 0, quota = 0 } = online.value ?? {};
  return (
    <>
      <OnlineSwitch
        value={!!online.value}
        onChange={(on) => (on || confirm(t("online.confirmOff"))) && setOnline(on)}
      />
      {online.value && (
        <p class={nearlyFull.value || keeperAway.value ? "callout warning" : "hint"} role="status">
          {t(`online.${online.value.state}`)}{" "}
          {quota > 0 && t("online.used", { used: formatBytes(bytes), quota: formatBytes(quota) })}
        </p>
      )}
      {status.value?.keeperRefusal && <Button onClick={() => setOnline(true)}>{t("online.again")}</Button>}
    </>
  );
}

/** Whether the link that is about to be handed out will open the map. */
export function Availability() {
  if (online.value) {
    return (
      <p class={keeperAway.value ? "callout warning" : "callout"} role="status">
        <Icon name={keeperAway.value ? "warning" : "check"} />
        {t(`online.${online.value.state}`)}
      </p>
    );
  }
  const offered = config.value.keeper && atLeast("owner");
  return (
    <>
      <p class="callout warning">
        <span>
          {presence("needsTabs")}{" "}
          {!offered && (
            <>
              {presence("needsTabsAdvice")} <code>quadring peer "LINK" --keep</code>
            </>
          )}
        </span>
      </p>
      {offered && <OnlineSwitch value={false} onChange={setOnline} />}
    </>
  );
}
