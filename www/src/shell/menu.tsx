import { drafts } from "../contribute/draft.ts";
import { type Key, t } from "../i18n/index.ts";
import { config } from "../state/config.ts";
import { atLeast, readOnly, settings } from "../state/map.ts";
import { myReports } from "../state/my-reports.ts";
import { openPanel, type PanelName } from "../state/panel.ts";
import { Icon, type IconName } from "../ui/icon.tsx";
import { Panel } from "../ui/panel.tsx";

export function MenuPanel() {
  // Also those made with a link that has since been replaced.
  const hasReports = myReports.value.length + drafts.value.length > 0;
  return (
    <Panel title={t("menu.title")}>
      {settings.value.description && <p class="prose">{settings.value.description}</p>}
      <ul class="menu">
        {(atLeast("contributor") || hasReports) && <Item name="reports" icon="reports" label="reports.title" />}
        {config.value.streets && <Item name="streets" icon="offline" label="streets.title" />}
        <Item name="share" icon="share" label="share.title" />
        {!readOnly.value && <Item name="import" icon="file" label="menu.import" />}
        <Item name="ask" icon="search" label="menu.ask" />
        <Item name="export" icon="download" label="menu.export" />
        {atLeast("owner") && <Item name="settings" icon="settings" label="settings.title" />}
        {atLeast("moderator") && <Item name="moderation" icon="shield" label="moderation.title" />}
      </ul>
      <ul class="menu">
        <Item name="projector" icon="projector" label="projector.title" />
        <Item name="network" icon="network" label="network.title" />
        {!readOnly.value && <Item name="sample" icon="pin" label="sample.try" />}
      </ul>
      <ul class="menu">
        <Item name="create" icon="plus" label="create.title" />
        <Item name="maps" icon="maps" label="maps.title" />
        <Item name="device" icon="device" label="device.title" />
      </ul>
    </Panel>
  );
}

function Item({ name, icon, label }: { name: PanelName; icon: IconName; label: Key }) {
  return (
    <li>
      <button type="button" onClick={() => openPanel(name)}>
        <Icon name={icon} />
        {t(label)}
      </button>
    </li>
  );
}
