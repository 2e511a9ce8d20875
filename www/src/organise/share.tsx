import { useState } from "preact/hooks";
import { t } from "../i18n/index.ts";
import { camera } from "../state/camera.ts";
import { config } from "../state/config.ts";
import { atLeast, info, title } from "../state/map.ts";
import { openPanel } from "../state/panel.ts";
import { Button } from "../ui/controls.tsx";
import { LinkBox } from "../ui/link-box.tsx";
import { Panel } from "../ui/panel.tsx";
import { KeyBackup } from "./key-backup.tsx";
import { linkFor, sharedView } from "./links.ts";
import { Availability } from "./online.tsx";
import { t as posterText } from "./poster.strings.ts";
import { Poster, PosterControls } from "./poster.tsx";
import { QrCode } from "./qr.tsx";
import { ReplaceLink } from "./replace-link.tsx";

const sharedRoles = ["contributor", "viewer", "moderator"] as const;

export function SharePanel() {
  const offered = sharedRoles.filter((role) => linkFor(role));
  const [chosen, choose] = useState<(typeof sharedRoles)[number]>();
  const role = offered.find((one) => one === chosen) ?? offered[0];
  const link = role && linkFor(role, sharedView.value);
  // The browser's own Print works whichever link is showing.
  const posterRole = role === "moderator" ? "contributor" : role;
  const posterLink = posterRole && linkFor(posterRole, sharedView.value);
  return (
    <Panel title={t("share.title")}>
      {atLeast("moderator") && <Availability />}
      {offered.length > 1 && (
        <fieldset class="field">
          <legend>{t("share.who")}</legend>
          <div class="row">
            {offered.map((option) => (
              <label class="chip grow" key={option}>
                <input type="radio" name="role" checked={option === role} onChange={() => choose(option)} />
                {t(`share.${option}`)}
              </label>
            ))}
          </div>
        </fieldset>
      )}
      {role && link ? (
        <>
          <p class="hint">
            {t(info.value?.commons ? "share.commonsHint" : `share.${role}Hint`)}{" "}
            {camera.value && posterText("opensHere")}
          </p>
          <QrCode link={link} />
          <LinkBox link={link} title={title.value}>
            <Button icon="projector" onClick={() => openPanel("projector")}>
              {t("projector.title")}
            </Button>
          </LinkBox>
          {config.value.lan.length > 0 && <p class="hint">{t("share.lan")}</p>}
          {role === "moderator" ? (
            <p class="hint">{posterText("notModerator")}</p>
          ) : (
            <PosterControls role={role} link={link} />
          )}
          {atLeast("owner") && <ReplaceLink key={role} role={role} />}
        </>
      ) : (
        <p class="hint">{t("status.loading")}</p>
      )}
      {posterRole && posterLink && <Poster role={posterRole} link={posterLink} />}
      {atLeast("owner") && <KeyBackup />}
    </Panel>
  );
}
