/** An object's redundancy r and the z holders that a read needs, as they follow its reads. */

import type { BBox, Network, Redundancy } from "../api.ts";
import { formatNumber } from "../i18n/index.ts";
import { Button } from "../ui/controls.tsx";
import { Figures } from "./figures.tsx";
import { t } from "./redundancy.strings.ts";

const readsPerPress = 25;

export function RedundancyFigures({
  redundancy,
  network,
  bbox,
}: {
  redundancy: Redundancy;
  network: Network;
  bbox: BBox;
}) {
  const { r, z, adaptive, reads, operations, profit } = redundancy;
  const figures = [
    ["r", formatNumber(Math.round(100 * r) / 100)],
    ["z", formatNumber(z)],
    ...(adaptive ? ([["profit", formatNumber(profit)]] as const) : []),
  ] as const;
  async function readOften() {
    for (let i = 0; i < readsPerPress; i++) await network.trace({ bbox });
  }
  return (
    <div class="stack redundancy">
      <Figures rows={figures.map(([label, figure]) => [t(label), figure])} live />
      {adaptive ? (
        <>
          <label>
            <small>{t("history", { reads, operations })}</small>
            <progress value={reads} max={operations} />
          </label>
          <Button onClick={readOften}>{t("read", { times: readsPerPress })}</Button>
        </>
      ) : (
        z > 1 && <p class="hint">{t("fixed")}</p>
      )}
    </div>
  );
}
