/** The page's layout: the map with its controls, and at most one panel. */

import { effect } from "@preact/signals";
import type { FunctionComponent } from "preact";
import { useEffect } from "preact/hooks";
import { FeaturePanel } from "../contribute/feature.tsx";
import { FormPanel } from "../contribute/form.tsx";
import { shownTitle } from "../state/address.ts";
import { joinError } from "../state/map.ts";
import { closePanel, type PanelName, panel } from "../state/panel.ts";
import { lazyPanel } from "../ui/lazy.tsx";
import { Dock } from "./dock.tsx";
import { Header } from "./header.tsx";
import { JoinFailure } from "./join-failure.tsx";
import { LayersPanel } from "./layers.tsx";
import { Legend } from "./legend.tsx";
import { Credits, MapView } from "./map-view.tsx";
import { MenuPanel } from "./menu.tsx";
import { Notices } from "./notices.tsx";
import { Toasts } from "./toasts.tsx";

const panels: Record<PanelName, FunctionComponent> = {
  menu: MenuPanel,
  form: FormPanel,
  feature: FeaturePanel,
  layers: LayersPanel,
  table: lazyPanel(async () => (await import("../table/table.tsx")).TablePanel),
  ask: lazyPanel(async () => {
    const [{ AskPanel }, { saveAnswer }] = await Promise.all([import("../ask/panel.tsx"), import("../export/save.ts")]);
    return () => <AskPanel onSave={saveAnswer} />;
  }),
  export: lazyPanel(async () => (await import("../export/panel.tsx")).ExportPanel),
  import: lazyPanel(async () => (await import("../import/panel.tsx")).ImportPanel),
  sample: lazyPanel(async () => (await import("../sample/panel.tsx")).SamplePanel),
  share: lazyPanel(async () => (await import("../organise/share.tsx")).SharePanel),
  maps: lazyPanel(async () => (await import("../organise/maps.tsx")).MapsPanel),
  reports: lazyPanel(async () => (await import("../reports/panel.tsx")).ReportsPanel),
  streets: lazyPanel(async () => (await import("../streets/panel.tsx")).StreetsPanel),
  create: lazyPanel(async () => (await import("../organise/create.tsx")).CreatePanel),
  settings: lazyPanel(async () => (await import("../organise/settings.tsx")).SettingsPanel),
  moderation: lazyPanel(async () => (await import("../organise/moderation.tsx")).ModerationPanel),
  device: lazyPanel(async () => (await import("../device/device.tsx")).DevicePanel),
  projector: lazyPanel(async () => (await import("../classroom/projector.tsx")).ProjectorPanel),
  network: lazyPanel(async () => (await import("../classroom/network.tsx")).NetworkPanel),
};

export function App() {
  useEffect(followPanelWithKeyboard, []);
  useEffect(
    () =>
      effect(() => {
        document.title = shownTitle.value;
      }),
    [],
  );
  if (joinError.value) return <JoinFailure error={joinError.value} />;
  const OpenPanel = panel.value && panels[panel.value];
  return (
    <main class="app" data-panel={panel.value}>
      <div class="stage">
        <div class="over-top">
          <Header />
          <Notices />
        </div>
        <MapView />
        <div class="over-bottom">
          <Legend />
          <Toasts />
          <Dock />
        </div>
        <Credits />
      </div>
      {OpenPanel && <OpenPanel />}
    </main>
  );
}

/** Escape closes the panel, and focus goes back to what opened it. */
function followPanelWithKeyboard() {
  let opener: Element | null = null;
  addEventListener("keydown", ({ key }) => {
    // In a form Escape belongs to the drawing and to input methods.
    const typing = panel.value === "form" || panel.value === "settings";
    if (key === "Escape" && !typing && !document.querySelector("dialog[open]")) closePanel();
  });
  panel.subscribe((name) => {
    if (name) opener ??= document.activeElement;
    else {
      const target = opener;
      opener = null;
      requestAnimationFrame(() => !panel.value && target instanceof HTMLElement && target.focus());
    }
  });
}
