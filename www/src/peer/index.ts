/** Starts the Go peer and gives its calls their types. */

import peerUrl from "wasm:peer";
import type { Completeness, MapFeature, MapInfo, MapState, PutOptions, Quadring, Status } from "../api.ts";
import { config } from "../config.ts";
import { type Call, connect, type Extras } from "./bridge.ts";
import { networkOf, simulate } from "./network.ts";

const phone = matchMedia("(pointer: coarse)").matches;

const following = ({ onProgress, signal }: PutOptions): Extras => ({
  onNews: (done: number, total: number) => onProgress?.(done, total),
  signal,
});

/** Calls the Go peer's methods, once the map is open. */
export let call: Call;

export function startPeer(): Quadring {
  const send = connect(peerUrl);
  const relay = new URL(".", location.href).href;
  const listeners = new Set<(state: MapState) => void>();
  let state: MapState | undefined;

  async function open(method: "open" | "create", args: object, commons: boolean): Promise<MapInfo> {
    const onNews = (json: string): void => {
      const news: MapState = JSON.parse(json);
      state = { ...news, info: { ...news.info, commons } };
      for (const listener of listeners) listener(state);
    };
    return { ...(await send<MapInfo>(method, { ...args, phone }, { onNews })), commons };
  }

  /** People pass the address on, so it carries a contributor's rights at most, unless the device cannot keep the rest. */
  async function addressOf({ links, role }: MapInfo): Promise<string | undefined> {
    const { storageError } = await send<Status>("status");
    return storageError ? links[role] : (links.contributor ?? links.viewer);
  }

  async function openAddress(): Promise<MapInfo> {
    const [token = "", ...view] = location.hash.slice(1).split("&");
    const commons = await config.then(
      (known) => known.commons,
      (error: unknown) => (token ? "" : Promise.reject(error)),
    );
    const opened = await open("open", { link: `${relay}#${token || commons}` }, !token || token === commons);
    if (opened.links.moderator) history.replaceState(history.state, "", [await addressOf(opened), ...view].join("&"));
    return opened;
  }

  let info = openAddress();
  call = (...args) => info.then(() => send(...args));

  /** Leaves the map for another, and gives the link to pass on. */
  async function move(method: "open" | "create", args: object): Promise<string> {
    const before = info;
    await before.catch(() => {});
    const opening = open(method, args, false);
    info = opening.catch(() => before);
    info.catch(() => {});
    const opened = await opening;
    const { contributor, viewer = "" } = opened.links;
    history.pushState(null, "", await addressOf(opened));
    quadring.ready = call("ready");
    return contributor ?? viewer;
  }

  const quadring: Quadring = {
    ready: call("ready"),
    create: ({ methods = {}, ...settings }) =>
      move("create", { link: relay, settings, methods: Object.entries(methods).map((pair) => pair.join("=")) }),
    put: async (geojson, options = {}) => {
      const data = typeof geojson === "string" ? geojson : (JSON.stringify(geojson) ?? "");
      return call("put", { layer: options.layer }, { data, ...following(options) });
    },
    remove: async (ids, options) => call("remove", { ...options, ids: ids.map(String) }),
    query: (question) => call("query", question),
    count: (question) => call("count", question),
    // Each feature crosses once, or a country would be copied for every city in it.
    async join(join) {
      type Indexed = Completeness & { features: MapFeature[]; pairs: [number, number, number][] };
      const { features, pairs, ...rest } = await call<Indexed>("join", join);
      const at = (index: number): MapFeature => features[index] as MapFeature;
      return {
        ...rest,
        pairs: pairs.map(([left, right, distance]) => ({ left: at(left), right: at(right), distance })),
      };
    },
    geojson: (question) => call("geojson", question),
    layers: () => call("layers"),
    snapshot: () => call("snapshot"),
    async restore(snapshot, link) {
      const data = [snapshot];
      await move("open", { link: await send<string>("snapshotLink", { relay, link }, { data }) });
      await call("restore", {}, { data });
    },
    watch(selection, onChange) {
      const stopping = new AbortController();
      const { signal } = stopping;
      call("watch", selection, { signal, onNews: (json: string) => onChange(JSON.parse(json)) }).catch(
        // A map that did not open has said so through `ready`.
        (error) => info.then(() => void (signal.aborted || reportError(error))).catch(() => {}),
      );
      return () => stopping.abort();
    },
    status: () => call("status"),

    info: () => info,
    watchMap(onChange) {
      listeners.add(onChange);
      if (state) onChange(state);
      return () => listeners.delete(onChange);
    },
    configure: (settings) => call("configure", settings),
    setHidden: (keys, on) => call("setHidden", { keys, on }),
    block: (author, on) => call("block", { author, on }),
    setClosed: (on) => call("setClosed", { on }),

    attach: (bytes, at) => call("attach", { at }, { data: [bytes] }),
    attachment: (reference) => call("attachment", { reference }),
    detach: (reference) => call("detach", { reference }),
    putPacks: (data, options = {}) => call("putPacks", { layer: options.layer }, { data, ...following(options) }),
    putFiles: async (files, options = {}) =>
      call(
        "putFiles",
        { layer: options.layer, files: files.map(({ name, bbox }) => ({ name, bbox })) },
        { data: files.map(({ bytes }) => bytes), ...following(options) },
      ),
    file: (name) => call("file", name),
    removeFiles: (layer, prefix) => call("removeFiles", { layer, prefix }),

    keep: (on) => call("keep", { on }),
    forget: () => call("forget"),
    testConnection: () => call("testConnection"),
    network: networkOf(call),
    simulate,
  };
  return quadring;
}
