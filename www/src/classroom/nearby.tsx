/** The peers that may have what this one looks at, and where each object has come from. */

import type { Origin, Nearby as Surroundings } from "../api.ts";
import { formatBytes, formatNumber } from "../i18n/index.ts";
import { type Figure, Figures } from "./figures.tsx";
import { t } from "./nearby.strings.ts";
import { shortId } from "./ring.tsx";

const origins: Origin[] = ["memory", "prefetched", "cluster", "ownNetwork", "otherNetwork", "holders"];
const shownHits = 6;
/** Tags from here on are hashes of an address prefix, and those below are AS numbers. */
const hashedNetwork = 2 ** 32;
const kmPerDegree = 111;

export function Nearby({ nearby, self }: { nearby: Surroundings; self: string }) {
  const { on, cluster, group, found, lent, hits } = nearby;
  const name = (id: string) => (id === self ? t("self") : shortId(id));
  return (
    <section class="stack" aria-label={t("title")}>
      <h3>{t("title")}</h3>
      {!on && <p class="hint">{t("off")}</p>}
      {cluster && <Cluster {...cluster} head={name(cluster.head)} />}
      {group && (
        <p>
          {t("group", {
            count: group.members.length,
            layer: group.layer,
            network: group.network < hashedNetwork ? `AS${group.network}` : group.network.toString(16).slice(1),
          })}
        </p>
      )}
      {on && (
        <Figures
          rows={[
            ...origins.map((origin): Figure => [t(origin), formatNumber(found[origin])]),
            [t("lent"), formatNumber(lent)],
          ]}
        />
      )}
      {hits.length > 0 && (
        <ul class="steps hits" aria-label={t("hits")}>
          {hits.slice(0, shownHits).map(({ serial, origin, from, name: object, bytes }) => (
            <li key={serial} class={origin === "holders" ? "late" : "won"}>
              <strong>{t(origin)}</strong> {from && <code>{name(from)}</code>} · {formatBytes(bytes)} · {object}
            </li>
          ))}
        </ul>
      )}
    </section>
  );
}

function Cluster({ path, head, told, mates }: NonNullable<Surroundings["cluster"]>) {
  const [, south, , north] = told.bbox;
  return (
    <>
      <p>
        {t("inCluster", { cell: path || t("globe"), head })}{" "}
        {t("told", { km: Math.round((north - south) * kmPerDegree) })}
      </p>
      <ul class="holders mates" aria-label={t("mates")}>
        {mates.map(({ id, path, linked }) => (
          <li key={id}>
            <code>{shortId(id)}</code>
            {path || t("globe")}
            {linked && ` · ${t("linked")}`}
          </li>
        ))}
      </ul>
    </>
  );
}
