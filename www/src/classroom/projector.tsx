/** For the wall: how to join, who has, and what they add. */

import { useLayoutEffect } from "preact/hooks";
import { t } from "../i18n/index.ts";
import { homeView, linkFor } from "../organise/links.ts";
import { QrCode } from "../organise/qr.tsx";
import { arrivals } from "../state/features.ts";
import { colourOf, featureLabel } from "../state/layers.ts";
import { title } from "../state/map.ts";
import { people } from "../state/online.ts";
import { Button, Swatch } from "../ui/controls.tsx";
import { Panel } from "../ui/panel.tsx";

const maxDots = 60;

export function ProjectorPanel() {
  useLayoutEffect(() => {
    arrivals.value = [];
  }, []);
  // Never a moderator's link: the whole room can scan it. The home view keeps the code still while the map moves.
  const link = linkFor("contributor", homeView.value) ?? linkFor("viewer", homeView.value);
  const peers = people.value;
  return (
    <Panel title={title.value}>
      <p class="lead">{t("projector.scan")}</p>
      {link && <QrCode link={link} />}
      <div class="row">
        <p class="lead" role="status">
          {t("status.peers", { count: peers })}
        </p>
        {Array.from({ length: Math.min(peers, maxDots) }, (_, i) => (
          <span key={i} class="arrival" />
        ))}
      </div>
      <ul class="feed" aria-label={t("projector.latest")} aria-live="polite">
        {arrivals.value.map((feature) => (
          <li key={feature.quadring.key}>
            <Swatch colour={colourOf(feature)} /> {featureLabel(feature)}
          </li>
        ))}
      </ul>
      {arrivals.value.length === 0 && <p class="hint">{t("projector.waiting")}</p>}
      {document.fullscreenEnabled && (
        <Button
          onClick={() =>
            document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()
          }
        >
          {t("projector.fullScreen")}
        </Button>
      )}
    </Panel>
  );
}
