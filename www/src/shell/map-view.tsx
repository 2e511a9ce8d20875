/** Hosts the map, whose code is fetched only where it can run. */

import type { Map as MapLibre } from "maplibre-gl";
import { useLayoutEffect, useRef } from "preact/hooks";
import { canDraw } from "../downloads.ts";
import { t } from "../i18n/index.ts";
import { camera, mapState, move, showBox, streetZoom } from "../state/camera.ts";
import { config } from "../state/config.ts";
import { shownLayers } from "../state/layers.ts";
import { settings } from "../state/map.ts";
import { say } from "../state/toast.ts";
import { Attribution } from "../ui/attribution.tsx";
import { IconButton } from "../ui/controls.tsx";

export function MapView() {
  const container = useRef<HTMLDivElement>(null);
  const map = useRef<MapLibre | undefined>(undefined);
  useLayoutEffect(() => {
    start(container.current as HTMLElement).then((started) => {
      map.current = started;
    });
  }, []);

  function zoom(by: number) {
    if (!map.current) return;
    // The first move of a visit also marks the view as the user's own.
    if (camera.value) map.current.zoomTo(map.current.getZoom() + by);
    else move.value = { centre: map.current.getCenter().toArray(), zoom: map.current.getZoom() + by };
  }
  const { home } = settings.value;
  const state = mapState.value;
  return (
    <>
      <div class="map" ref={container} data-state={state} />
      {state === "drawn" && (
        <div class="zoom card">
          <IconButton icon="plus" label={t("map.zoomIn")} onClick={() => zoom(1)} />
          <IconButton icon="minus" label={t("map.zoomOut")} onClick={() => zoom(-1)} />
          {home && <IconButton icon="home" label={t("map.home")} onClick={() => showBox(home)} />}
          {isSecureContext && <IconButton icon="locate" label={t("map.locate")} onClick={showOwnPlace} />}
        </div>
      )}
    </>
  );
}

function showOwnPlace() {
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => {
      move.value = { centre: [coords.longitude, coords.latitude], zoom: Math.max(streetZoom, camera.value?.zoom ?? 0) };
    },
    () => say(t("map.notLocated")),
    { maximumAge: 60_000, timeout: 20_000 },
  );
}

async function start(container: HTMLElement): Promise<MapLibre | undefined> {
  if (!canDraw) {
    mapState.value = "no-webgl";
    return undefined;
  }
  try {
    return (await import("../map/index.ts")).startMap(container);
  } catch (error) {
    console.error(error);
    mapState.value = "failed";
    return undefined;
  }
}

export function Credits() {
  const tiles = config.value.streets ?? config.value.tiles;
  const present = shownLayers.value.filter(({ features }) => features.length > 0);
  const credits = new Set(present.map(({ layer }) => layer.credit).filter(Boolean));
  return (
    <p class="credits">
      {[...credits].map((credit) => `${credit} · `)}
      {tiles && <Attribution text={tiles.attribution} />}
      {tiles && " · "}
      <a href="credits.txt" target="_blank" rel="noreferrer">
        Natural Earth
      </a>
    </p>
  );
}
