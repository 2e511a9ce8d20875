/** The network view: this tab's peer, or a simulated one, as it reports itself. */

import { useEffect, useState } from "preact/hooks";
import type { BBox, Inspection, Network, Simulation, Trace, Whereabouts } from "../api.ts";
import { formatBytes, formatNumber, t } from "../i18n/index.ts";
import { showBox, viewBox } from "../state/camera.ts";
import { selected } from "../state/features.ts";
import { featureLabel } from "../state/layers.ts";
import { cells } from "../state/overlays.ts";
import { status } from "../state/status.ts";
import { Button } from "../ui/controls.tsx";
import { Panel } from "../ui/panel.tsx";
import { usePolled } from "../ui/polled.ts";
import { boundsOf, boxPolygon, globe } from "../values/geometry.ts";
import { DropOut, SimulationControls, simulatedKey } from "./experiments.tsx";
import { Figures } from "./figures.tsx";
import { Lookups } from "./lookups.tsx";
import { Nearby } from "./nearby.tsx";
import { RedundancyFigures } from "./redundancy.tsx";
import { Ring, shortId } from "./ring.tsx";
import { TraceSteps, usePlayback } from "./trace.tsx";
import { Vouching } from "./vouching.tsx";

export function NetworkPanel() {
  const [simulation, setSimulation] = useState<Simulation>();
  useEffect(() => () => simulation?.stop(), [simulation]);
  return (
    <Panel title={t(simulation ? "network.simulated" : "network.title")}>
      {simulation && <p class="callout warning">{t("network.simulatedHint")}</p>}
      {!simulation && status.value?.guest && (
        <p class="callout">{t(status.value.online ? "online.guest" : "online.newcomer")}</p>
      )}
      <NetworkView key={simulation} simulation={simulation} />
      <SimulationControls simulation={simulation} onChange={setSimulation} />
    </Panel>
  );
}

function NetworkView({ simulation }: { simulation?: Simulation }) {
  const network: Network = simulation ?? window.quadring.network;
  const feature = selected.value;
  const key = feature && (simulation ? simulatedKey(simulation, feature) : feature.quadring.key);
  const inspection = usePolled(() => network.inspect(), [], 1000).value;
  const located = usePolled(async () => (key ? network.locate(key) : undefined), [key], 2000);
  const whereabouts = located.value;
  const [trace, setTrace] = useState<Trace>();
  const nowMs = usePlayback(trace);
  const answered = trace?.steps.filter(({ endMs }) => endMs <= nowMs) ?? [];

  useEffect(() => {
    const read = new Map(answered.flatMap((step) => step.cells).map((cell) => [cell.path, cell]));
    cells.value = [
      ...(inspection?.cells ?? []).map(({ bbox }) => ({ bbox, kind: "held" as const })),
      ...[...read.values()].map(({ bbox }) => ({ bbox, kind: "read" as const })),
      ...(whereabouts ? [{ bbox: whereabouts.bbox, kind: "feature" as const }] : []),
    ];
    return () => {
      cells.value = [];
    };
  }, [inspection, whereabouts, trace, answered.length]);

  if (!inspection) return <p class="hint">{t("status.loading")}</p>;
  return (
    <>
      <Ring
        inspection={inspection}
        holders={whereabouts?.holders}
        trace={trace}
        nowMs={nowMs}
        simulated={!!simulation}
      />
      <div class="row">
        <Button
          kind="primary"
          onClick={async () => setTrace(await network.trace({ bbox: viewBox.value ?? globe, clip: true }))}
        >
          {t("trace.run")}
        </Button>
        <DropOut network={network} simulated={!!simulation} />
      </div>
      {trace && <TraceSteps trace={trace} nowMs={nowMs} self={inspection.self} onClear={() => setTrace(undefined)} />}
      <section class="stack">
        <h3>{feature ? t("network.holdersOf", { name: featureLabel(feature) }) : t("network.holders")}</h3>
        {feature && whereabouts?.redundancy && (
          <RedundancyFigures
            redundancy={whereabouts.redundancy}
            network={network}
            bbox={boundsOf([feature.geometry])}
          />
        )}
        {whereabouts ? (
          <Holders whereabouts={whereabouts} self={inspection.self} />
        ) : (
          <p class="hint">{t(!feature ? "network.pick" : key && !located.error ? "held.checking" : "held.unknown")}</p>
        )}
      </section>
      {!simulation && <Nearby nearby={inspection.nearby} self={inspection.self} />}
      <Holdings inspection={inspection} simulated={!!simulation} />
      <Vouching verdict={inspection.verdict} refusals={inspection.refusals} />
      <Lookups network={network} windows={inspection.windows} />
    </>
  );
}

const showCells = (boxes: BBox[]) => showBox(boundsOf(boxes.map(boxPolygon)));

function Holdings({ inspection, simulated }: { inspection: Inspection; simulated: boolean }) {
  const { cells, repairing, repaired } = inspection;
  const sum = (part: "entries" | "fragments" | "bytes") => cells.reduce((total, cell) => total + cell[part], 0);
  const figures = [
    ["network.cells", formatNumber(cells.length)],
    ["network.entries", formatNumber(sum("entries"))],
    ["network.fragments", formatNumber(sum("fragments"))],
    ["network.size", formatBytes(sum("bytes"))],
    ["network.repairing", formatNumber(repairing)],
    ["network.repaired", formatNumber(repaired)],
  ] as const;
  return (
    <section class="stack">
      <h3>{t(simulated ? "network.holdsSimulated" : "network.holds")}</h3>
      <Figures rows={figures.map(([label, figure]) => [t(label), figure])} />
      <p class="classes">
        <strong>{t("network.cells")}</strong>
        <span class="key stroke neighbour">{t("network.cellsHeld")}</span>
        <span class="key stroke won">{t("network.cellsRead")}</span>
        <span class="key stroke home-cell">{t("network.cellsFeature")}</span>
      </p>
      {cells.length > 0 && (
        <Button onClick={() => showCells(cells.map(({ bbox }) => bbox))}>{t("network.showCells")}</Button>
      )}
    </section>
  );
}

function Holders({ whereabouts, self }: { whereabouts: Whereabouts; self: string }) {
  const { cell, needed, holders, devices } = whereabouts;
  return (
    <>
      <p>
        {t("network.inCell", { cell })} {needed > 0 ? t("network.needed", { count: needed }) : t("network.inline")}{" "}
        <strong>{t("held.devices", { count: devices })}</strong>
      </p>
      <ul class="holders">
        {holders.map(({ id, holds, fragments, extra }) => (
          <li key={id}>
            <code>{id === self ? t("network.self") : shortId(id)}</code>
            {!holds
              ? t("network.lacks")
              : fragments.length > 0
                ? `${t("network.fragments")} ${[fragments, extra]
                    .map((list) => list.join(", "))
                    .filter(Boolean)
                    .join(" + ")}`
                : t("network.whole")}
          </li>
        ))}
      </ul>
    </>
  );
}
