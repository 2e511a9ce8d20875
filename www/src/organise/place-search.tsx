/** Finds a map's place by name or by coordinates, and moves the map there. */

import { useSignal } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { BBox } from "../api.ts";
import { formatBytes, language } from "../i18n/index.ts";
import { jumpTo } from "../state/camera.ts";
import { config } from "../state/config.ts";
import { Attribution } from "../ui/attribution.tsx";
import { Icon } from "../ui/icon.tsx";
import { readCoordinates } from "../values/coordinates.ts";
import { viewOf } from "../values/view.ts";
import { boxAround, findPlaces, type Place, SearchError, searchLimits } from "./nominatim.ts";
import { t } from "./place.strings.ts";

interface Outcome {
  query: string;
  places: Place[];
  problem?: string;
}

async function lookUp(query: string): Promise<Outcome> {
  const failed = (problem: string) => ({ query, places: [], problem });
  const at = readCoordinates(query);
  if (at === "off-globe") return failed(t("offGlobe"));
  if (at) {
    const name = t("position", { lat: at[1].toFixed(5), lon: at[0].toFixed(5) });
    return { query, places: [{ name, box: boxAround(at) }] };
  }
  const { search } = config.value;
  if (!search) return failed(t("off"));
  try {
    const places = await findPlaces(search.url, query, language.value);
    return places.length > 0 ? { query, places } : failed(t("nothing", { query }));
  } catch (error) {
    if (!(error instanceof SearchError)) throw error;
    const values = { status: error.status, seconds: searchLimits.seconds, size: formatBytes(searchLimits.bytes) };
    return failed(`${t(error.reason, values)} ${t("instead")}`);
  }
}

/** The state of a search. It is kept by the form around it, which has to know of words that are not yet looked up. */
export function usePlaceSearch(onChoose?: (box: BBox) => void) {
  const text = useSignal("");
  const outcome = useSignal<Outcome | undefined>(undefined);
  const chosen = useSignal<Place | undefined>(undefined);
  const awaited = useSignal("");
  const input = useRef<HTMLInputElement>(null);
  const underWay = useRef<Promise<void> | undefined>(undefined);
  // An answer that comes after the panel has closed must not move the map.
  useLayoutEffect(
    () => () => {
      awaited.value = "";
    },
    [],
  );

  function choose(place: Place) {
    chosen.value = place;
    jumpTo(viewOf(place.box));
    onChoose?.(place.box);
  }
  async function run(query: string) {
    awaited.value = query;
    const found = await lookUp(query);
    if (awaited.value !== query) return;
    awaited.value = "";
    outcome.value = found;
    if (found.places[0]) choose(found.places[0]);
  }
  async function submit() {
    const query = text.value.trim();
    if (query && query !== awaited.value) underWay.current = run(query);
    await underWay.current;
  }
  /** Looks up what is only typed so far. Gives false if the user has yet to see the answer: a name may mislead. */
  async function settle(): Promise<boolean> {
    const query = text.value.trim();
    if (!query || query === outcome.value?.query) return true;
    await submit();
    return Array.isArray(readCoordinates(query));
  }
  return { input, text, outcome, chosen, awaited, choose, submit, settle };
}

export function PlaceSearch({ label, search }: { label: string; search: ReturnType<typeof usePlaceSearch> }) {
  const { input, text, outcome, chosen, awaited, choose, submit } = search;
  const service = config.value.search;
  const { places = [], problem } = outcome.value ?? {};
  const field = useRef<HTMLDivElement>(null);
  // On a phone the answer would be below the fold.
  useLayoutEffect(() => {
    if (outcome.value) field.current?.scrollIntoView({ block: "nearest" });
  }, [outcome.value]);
  return (
    <div class="stack place-search" ref={field}>
      <div class="row end">
        <label class="field">
          {label}
          <input
            type="search"
            ref={input}
            enterKeyHint="search"
            autoComplete="off"
            placeholder={service ? t("example") : "52.5145, 13.35"}
            maxLength={searchLimits.query}
            value={text.value}
            onInput={({ currentTarget }) => {
              text.value = currentTarget.value;
            }}
            onKeyDown={(event) => {
              if (event.key !== "Enter" || event.isComposing) return;
              // Or Enter would submit the form around the search.
              event.preventDefault();
              submit();
            }}
          />
        </label>
        <button type="button" class="button" aria-label={t("find")} aria-busy={!!awaited.value} onClick={submit}>
          <Icon name="search" />
        </button>
      </div>
      <small>
        {service ? (
          <>
            {t("service", { host: new URL(service.url).host })} <Attribution text={service.attribution} />
          </>
        ) : (
          t("order")
        )}
      </small>
      {problem && !awaited.value && (
        <p class="callout warning" role="alert">
          {problem}
        </p>
      )}
      {places.length > 0 && (
        <fieldset aria-label={t("found")}>
          {places.map((place) => (
            <label class="chip option" key={place}>
              <input type="radio" name="place" checked={place === chosen.value} onClick={() => choose(place)} />
              {place.name}
            </label>
          ))}
        </fieldset>
      )}
    </div>
  );
}
