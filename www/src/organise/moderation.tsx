import { useEffect } from "preact/hooks";
import { t } from "../i18n/index.ts";
import { features, showHidden } from "../state/features.ts";
import { featureLabel } from "../state/layers.ts";
import { atLeast, rules } from "../state/map.ts";
import { setHidden } from "../state/moderate.ts";
import { closePanel } from "../state/panel.ts";
import { Button, Switch } from "../ui/controls.tsx";
import { Panel } from "../ui/panel.tsx";

const maxListed = 100;

export function ModerationPanel() {
  // The owner may replace the moderators' link while this is open.
  const moderates = atLeast("moderator");
  useEffect(() => void (moderates || closePanel()), [moderates]);
  const { closed, blocked } = rules.value;
  const hidden = features.value.filter(({ quadring }) => quadring.hidden).slice(0, maxListed);
  return (
    <Panel title={t("moderation.title")}>
      <p class="hint">{t("moderation.hint")}</p>
      <Switch
        label={t("moderation.close")}
        hint={t("moderation.closeHint")}
        value={closed}
        onChange={(on) => window.quadring.setClosed(on)}
      />
      <Switch
        label={t("moderation.showHidden")}
        value={showHidden.value}
        onChange={(on) => {
          showHidden.value = on;
        }}
      />
      {showHidden.value && hidden.length === 0 && <p class="hint">{t("moderation.noneHidden")}</p>}
      <ul class="list">
        {hidden.map((feature) => (
          <li key={feature.quadring.key}>
            <span class="grow">{featureLabel(feature)}</span>
            <Button onClick={() => setHidden(feature.quadring.key, false)}>{t("moderation.restore")}</Button>
          </li>
        ))}
      </ul>
      <h3>{t("moderation.blockedAuthors")}</h3>
      {blocked.length === 0 && <p class="hint">{t("moderation.noneBlocked")}</p>}
      <ul class="list">
        {blocked.map((author) => (
          <li key={author}>
            <code class="grow">{author.slice(0, 12)}</code>
            <Button onClick={() => window.quadring.block(author, false)}>{t("moderation.unblock")}</Button>
          </li>
        ))}
      </ul>
    </Panel>
  );
}
