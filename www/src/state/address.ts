/** Reads the address, and keeps the view in it: `#INVITATION&view=ZOOM/LATITUDE/LONGITUDE`. */

import { computed, effect, signal } from "@preact/signals";
import { type ReportName, readReportName, readTitle, writeReportName, writeTitle } from "../values/links.ts";
import { readView } from "../values/view.ts";
import { steppedBack } from "./back.ts";
import { camera, move, streetZoom } from "./camera.ts";
import { config } from "./config.ts";
import { onMove, settings, settingsKnown, title } from "./map.ts";

export const invitationOf = (link: string) => /#([^&]*)/.exec(link)?.[1] ?? "";

/** This relay's address for an invitation. The commons needs none. */
export const addressOf = (invitation: string) => `${location.origin}${location.pathname}#${invitation}`;

/** The same for others to use. A phone cannot reach localhost, so the relay's LAN address stands in. */
export function sharedAddressOf(invitation: string): string {
  const [lan] = config.value.lan;
  const { origin, pathname, hash } = new URL(addressOf(invitation));
  return `${lan ? new URL(lan).origin : origin}${pathname}${hash}`;
}

/** The report that the address names, until it has been found. */
export const wantedReport = signal<ReportName>();

const titleInLink = signal("");
/** A link's title is unsigned, so it only stands in until the settings come, and names no file and no stored map. */
const standInTitle = computed(() => (settingsKnown.value ? "" : titleInLink.value));
export const shownTitle = computed(() => standInTitle.value || title.value);

/** What a shared link carries of the title, from its `&` on. */
export function titlePart(): string {
  const known = standInTitle.value || settings.value.title;
  return known && `&${writeTitle(known)}`;
}

function readAddress() {
  const view = readView(location.hash);
  const report = readReportName(location.hash);
  if (view) move.value = view;
  else if (report) move.value = { centre: report.at, zoom: streetZoom };
  wantedReport.value = report;
}

export function followAddress() {
  readAddress();
  titleInLink.value = readTitle(location.hash);
  onMove(() => {
    titleInLink.value = "";
  });
  addEventListener("hashchange", ({ oldURL, newURL }) => {
    // Back has only closed a panel, so the view stays where it is.
    if (steppedBack()) history.replaceState(history.state, "", oldURL);
    else if (invitationOf(oldURL) === invitationOf(newURL)) readAddress();
    else location.reload();
  });

  effect(() => {
    if (!camera.value) return;
    const { centre, zoom } = camera.value;
    const view = `view=${zoom.toFixed(2)}/${centre[1].toFixed(6)}/${centre[0].toFixed(6)}`;
    const report = wantedReport.value ? [writeReportName(wantedReport.value)] : [];
    // A reload would otherwise lose it.
    const named = standInTitle.peek() ? [writeTitle(standInTitle.peek())] : [];
    history.replaceState(history.state, "", `#${[invitationOf(location.hash), view, ...report, ...named].join("&")}`);
  });
}
