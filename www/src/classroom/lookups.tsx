/** Lookups through the ring, and the moving windows that let them jump. */

import { useState } from "preact/hooks";
import type { Inspection, LookedUp, Network } from "../api.ts";
import { formatNumber } from "../i18n/index.ts";
import { Button } from "../ui/controls.tsx";
import { Figures } from "./figures.tsx";
import { t } from "./lookups.strings.ts";
import { shortId } from "./ring.tsx";

export function Lookups({ network, windows }: { network: Network; windows: Inspection["windows"] }) {
  const [found, setFound] = useState<LookedUp>();
  return (
    <section class="stack">
      <h3>{t("title")}</h3>
      {windows && (
        <Figures
          rows={[
            [t("size"), formatNumber(windows.members.length)],
            [t("r"), formatNumber(Math.round(windows.r * 100) / 100)],
            [t("shares"), formatNumber(windows.shares)],
            [t("jumps"), formatNumber(windows.jumps)],
          ]}
        />
      )}
      <Button onClick={async () => setFound(await network.lookUp())}>{t("run")}</Button>
      <p role="status">
        {found &&
          t("found", {
            key: shortId(found.key),
            owner: shortId(found.owner),
            count: found.hops,
            ms: Math.round(found.ms),
          })}
      </p>
    </section>
  );
}
