/** This device's drafts and reports on this map, each with what has become of it. */

import { useState } from "preact/hooks";
import type { MapFeature, Reply } from "../api.ts";
import { seekOwn } from "../contribute/deleted.ts";
import { type Draft, discardDraft, drafts, isBegun, resumeDraft } from "../contribute/draft.ts";
import { speakerOf } from "../followup/replies.tsx";
import { StatusBadge } from "../followup/status.tsx";
import { formatTime, t } from "../i18n/index.ts";
import { addressOf } from "../state/address.ts";
import { featureLabel } from "../state/layers.ts";
import { info } from "../state/map.ts";
import { forgetReports, holdingOf, keyOf, myReports, type Report } from "../state/my-reports.ts";
import { revealFeature } from "../state/panel.ts";
import { reportInvitation } from "../state/report-link.ts";
import { Button, IconButton } from "../ui/controls.tsx";
import { Icon, type IconName } from "../ui/icon.tsx";
import { Panel } from "../ui/panel.tsx";
import { usePolled } from "../ui/polled.ts";
import { StoragePromise } from "../ui/storage-promise.tsx";

/** Each row asks the report's holders. */
const pageRows = 10;
const askEveryMs = 5000;

export function ReportsPanel() {
  const [shown, setShown] = useState(pageRows);
  const begun = drafts.value.filter(isBegun).reverse();
  const reports = myReports.value;
  return (
    <Panel title={t("reports.title")}>
      <ul class="list reports">
        {begun.map((draft) => (
          <DraftRow key={draft.id} draft={draft} />
        ))}
        {reports.slice(0, shown).map((report) => (
          <ReportRow key={keyOf(report)} report={report} />
        ))}
      </ul>
      {shown < reports.length && <Button onClick={() => setShown(shown + pageRows)}>{t("table.more")}</Button>}
      {begun.length + reports.length > 0 ? <StoragePromise /> : <p class="hint">{t("reports.none")}</p>}
    </Panel>
  );
}

function DraftRow({ draft }: { draft: Draft }) {
  const words = [...draft.answers.values()].find((answer) => typeof answer === "string");
  const label = words?.slice(0, 120) ?? (draft.original ? featureLabel(draft.original) : t("draft.untitled"));
  return (
    <li class="unsafe">
      <Icon name="edit" />
      <button type="button" class="grow" onClick={() => resumeDraft(draft)}>
        {label}
        <Details state={t(draft.forms ? "reports.draft" : "reports.waiting")} time={draft.begunAt} />
      </button>
      <IconButton icon="delete" label={t("reports.discard", { name: label })} onClick={() => discardDraft(draft)} />
    </li>
  );
}

function ReportRow({ report }: { report: Report }) {
  const { value, error } = usePolled(
    () => fateOf(report),
    [keyOf(report), ...report.at, report.passedOn, report.gone],
    askEveryMs,
  );
  const {
    icon,
    state,
    feature,
    replies = [],
  }: Fate = value ?? { icon: "pin", state: t(error ? "held.unknown" : "held.checking") };
  function open(event: Event) {
    if (!feature) return;
    event.preventDefault();
    revealFeature(feature);
  }
  return (
    <li class={icon === "device" || icon === "warning" ? "unsafe" : undefined}>
      <Icon name={icon} />
      <a
        class="grow"
        href={addressOf(reportInvitation({ ...report, author: info.value?.author ?? "" }))}
        onClick={open}
      >
        {report.gone ? t("reports.deleted") : report.label}
        {feature && <FollowUp feature={feature} replies={replies} />}
        <Details state={state} time={report.time} />
      </a>
      {report.gone && (
        <IconButton icon="close" label={t("reports.forget")} onClick={() => forgetReports([report.id], report.layer)} />
      )}
    </li>
  );
}

const Details = ({ state, time }: { state: string; time: number }) => (
  <small>
    {state} · {formatTime(new Date(time))}
  </small>
);

/** The latest reply stands for all of them. */
function FollowUp({ feature, replies }: { feature: MapFeature; replies: Reply[] }) {
  const last = replies.at(-1);
  return (
    <>
      {" "}
      <StatusBadge feature={feature} />
      {last && (
        <span class="last-reply">
          <strong>{speakerOf(last, feature)}</strong> {last.text}
        </span>
      )}
      {replies.length > 1 && <small>{t("reply.count", { count: replies.length })}</small>}
    </>
  );
}

interface Fate {
  icon: IconName;
  state: string;
  feature?: MapFeature;
  replies?: Reply[];
}

const whyAbsent = { gone: "reports.gone", unsent: "reports.unsent", unknown: "held.unknown" } as const;

async function fateOf(report: Report): Promise<Fate> {
  const feature = await seekOwn(report);
  if (typeof feature === "string") return { icon: "warning", state: t(whyAbsent[feature]) };
  const [safety, { replies }] = await Promise.all([safetyOf(feature), window.quadring.replies(feature.quadring.key)]);
  return { ...safety, feature, replies };
}

async function safetyOf(feature: MapFeature): Promise<Fate> {
  if (feature.quadring.hidden) return { icon: "eye", state: t("reports.hidden") };
  const { devices, passedOn, kept } = await holdingOf(feature);
  if (kept) return { icon: "check", state: t("online.held") };
  if (devices <= 1) return { icon: "device", state: t(passedOn ? "held.earlier" : "held.onlyHere") };
  return { icon: "check", state: t("held.devices", { count: devices }) };
}
