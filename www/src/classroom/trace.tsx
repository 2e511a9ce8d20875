/** Plays a recorded query back slowly, and lists its requests. */

import { useLayoutEffect, useState } from "preact/hooks";
import type { Trace } from "../api.ts";
import { formatBytes, t } from "../i18n/index.ts";
import { IconButton } from "../ui/controls.tsx";
import { shortId } from "./ring.tsx";

const playbackMs = 5000;
const maxListed = 40;
const maxCellsNamed = 3;

const shortHeight = (height: number) => Number(height.toFixed(2));
const durationOf = (trace: Trace) => Math.max(0, ...trace.steps.map(({ endMs }) => endMs));

/** Gives the moment of the trace that is on show. */
export function usePlayback(trace?: Trace): number {
  const [nowMs, setNowMs] = useState(0);
  useLayoutEffect(() => {
    if (!trace) return;
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const began = performance.now();
    let frame = 0;
    (function advance() {
      const progress = still ? 1 : Math.min(1, (performance.now() - began) / playbackMs);
      setNowMs(progress * durationOf(trace));
      if (progress < 1) frame = requestAnimationFrame(advance);
    })();
    return () => cancelAnimationFrame(frame);
  }, [trace]);
  return nowMs;
}

export function TraceSteps({
  trace,
  nowMs,
  self,
  onClear,
}: {
  trace: Trace;
  nowMs: number;
  self: string;
  onClear: () => void;
}) {
  const { steps, features, complete } = trace;
  const bytes = formatBytes(steps.reduce((sum, step) => sum + step.bytes, 0));
  const totals = t("trace.totals", { count: steps.length, bytes, ms: Math.round(durationOf(trace)) });
  return (
    <section class="stack">
      <div class="row">
        <p role="status" class="grow">
          <strong>{t(complete ? "trace.complete" : "trace.incomplete", { count: features })}</strong>
          <small>{totals}</small>
        </p>
        <IconButton icon="close" label={t("trace.clear")} onClick={onClear} />
      </div>
      <ol class="steps">
        {steps.slice(0, maxListed).map((step, i) => {
          const named = step.cells
            .slice(0, maxCellsNamed)
            .map(({ path, heights }) => (heights ? `${path} (↕ ${heights.map(shortHeight).join("…")})` : path))
            .join(" ");
          const facts = [
            named &&
              `${t("network.cells")} ${named}${step.cells.length > maxCellsNamed ? ` +${step.cells.length - maxCellsNamed}` : ""}`,
            step.fragments.length > 0 && `${t("network.fragments")} ${[...new Set(step.fragments)].join(", ")}`,
            formatBytes(step.bytes),
            t(step.won ? "network.won" : "network.late"),
          ];
          return (
            <li key={i} class={step.endMs > nowMs ? "" : step.won ? "won" : "late"}>
              {t(`trace.${step.kind}`)}{" "}
              <code>{step.path.map((id) => (id === self ? t("network.self") : shortId(id))).join(" → ")}</code>
              <small>{facts.filter(Boolean).join(" · ")}</small>
            </li>
          );
        })}
      </ol>
      {steps.length > maxListed && <p class="hint">{t("trace.more", { count: steps.length - maxListed })}</p>}
    </section>
  );
}
