/** Links that open one report. */

import { effect } from "@preact/signals";
import type { BBox, LonLat, MapFeature } from "../api.ts";
import { t } from "../i18n/index.ts";
import { wrapBox } from "../values/geometry.ts";
import { type ReportName, writeReportName } from "../values/links.ts";
import { invitationOf, titlePart, wantedReport } from "./address.ts";
import { atLeast, info, mapId } from "./map.ts";
import { panel, revealFeature } from "./panel.ts";
import { say } from "./toast.ts";

/** Where the link says, and then as far around as an edit is likely to have moved it. */
const reachDegrees = [0.00001, 0.01];

/** What follows `#` in a report's link. Like the address bar, it carries a contributor's rights at most. */
export function reportInvitation(name: ReportName): string {
  const { links, commons } = info.value ?? {};
  const invitation = commons ? "" : invitationOf(links?.contributor ?? links?.viewer ?? "");
  return `${invitation}&${writeReportName(name)}${titlePart()}`;
}

/** Opens the report that the address names, as soon as someone who has it is online. */
export function followReportLink() {
  effect(() => (wantedReport.value && mapId.value ? seek(wantedReport.value, reachDegrees) : undefined));
}

const boxAround = ([lon, lat]: LonLat, reach: number): BBox =>
  wrapBox([lon - reach, Math.max(lat - reach, -90), lon + reach, Math.min(lat + reach, 90)]);

function seek(name: ReportName, [reach = 0, ...wider]: number[]): () => void {
  const named = ({ id, quadring }: MapFeature) =>
    quadring.author.startsWith(name.author) && id === (typeof id === "number" ? Number(name.id) : name.id);
  const selection = { bbox: boxAround(name.at, reach), layer: name.layer, hidden: atLeast("moderator"), clip: true };
  let stop = window.quadring.watch(selection, ({ added, loading, complete }) => {
    const found = added.find(named);
    if (!found && (loading || !complete)) return;
    stop();
    if (!found && wider.length > 0) {
      stop = seek(name, wider);
      return;
    }
    wantedReport.value = undefined;
    if (!found) say(t("reports.notFound"));
    else if (panel.value !== "form" && panel.value !== "settings") revealFeature(found);
  });
  return () => stop();
}
