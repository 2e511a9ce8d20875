/** Starts the Go peer and gives its calls their types. */

import type { Answer, Completeness, MapFeature, MapInfo, MapState, Peer, PutOptions, Status } from "../api.ts";
import { parseExact } from "../values/exact.ts";
import { type Call, connect, type Extras } from "./bridge.ts";
import { networkOf } from "./network.ts";
import { featuresOf, type Run } from "./rows.ts";

const following = ({ onProgress, signal }: PutOptions): Extras => ({
  onNews: (done: number, total: number) => onProgress?.(done, total),
  signal,
});

export type NewMap = Parameters<Peer["create"]>[0];

const creating = (link: string, { methods = {}, online: _, ...settings }: NewMap): object => ({
  link,
  settings,
  methods: Object.entries(methods).map((pair) => pair.join("=")),
});

export interface Start {
  relay: string;
  wasm: Promise<Response>;
  /** The link to open or, with `settings`, the relay to make a map on. */
  first: Promise<{ link: string; settings?: NewMap; commons?: boolean }>;
  /** Is awaited for each map that opens. `moved` is false for the first. */
  onOpen?: (opened: MapInfo, moved: boolean, status: () => Promise<Status>) => Promise<void>;
}

export function startPeer({ relay, first, onOpen, wasm }: Start): Peer {
  const send = connect(wasm);
  const phone = matchMedia("(pointer: coarse)").matches;
  const saveData = !!(navigator as { connection?: { saveData?: boolean } }).connection?.saveData;
  const listeners = new Set<(state: MapState) => void>();
  let state: MapState | undefined;

  async function open(method: "open" | "create", args: object, commons: boolean): Promise<MapInfo> {
    const onNews = (json: string): void => {
      const news: MapState = JSON.parse(json);
      state = { ...news, info: { ...news.info, commons } };
      for (const listener of listeners) listener(state);
    };
    return { ...(await send<MapInfo>(method, { ...args, phone, saveData }, { onNews })), commons };
  }

  async function show(opened: MapInfo, moved: boolean): Promise<MapInfo> {
    await onOpen?.(opened, moved, () => send<Status>("status"));
    return opened;
  }

  let info = first.then(async ({ link, settings, commons = false }) =>
    show(await (settings ? open("create", creating(link, settings), false) : open("open", { link }, commons)), false),
  );
  const call: Call = (...args) => info.then(() => send(...args));

  /** Leaves the map for another, and gives the link to pass on. */
  async function move(method: "open" | "create", args: object): Promise<string> {
    const before = info;
    await before.catch(() => {});
    const opening = open(method, args, false);
    info = opening.catch(() => before);
    info.catch(() => {});
    const { contributor, viewer = "" } = (await show(await opening, true)).links;
    quadring.ready = call("ready");
    return contributor ?? viewer;
  }

  function follow(method: string, args: object, onNews: (json: string) => void): () => void {
    const stopping = new AbortController();
    const { signal } = stopping;
    call(method, args, { signal, onNews }).catch(
      // A map that did not open has said so through `ready`.
      (error) => info.then(() => void (signal.aborted || reportError(error))).catch(() => {}),
    );
    return () => stopping.abort();
  }

  const quadring: Peer = {
    ready: call("ready"),
    async create(settings) {
      const link = await move("create", creating(relay, settings));
      if (settings.online) await quadring.setOnline(true);
      return link;
    },
    leave: () => call("leave"),
    put: async (geojson, options = {}) => {
      const data = typeof geojson === "string" ? geojson : (JSON.stringify(geojson) ?? "");
      return call("put", { layer: options.layer }, { data, ...following(options) });
    },
    remove: async (ids, options) => call("remove", { ...options, ids: ids.map(String) }),
    async query(question, { bigInts = false } = {}) {
      const parse = bigInts ? parseExact : undefined;
      const answer = await call<Omit<Answer, "features"> & { features: Run[] }>("query", question, { parse });
      return { ...answer, features: featuresOf(answer.features) };
    },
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
    watch: (selection, onChange) =>
      follow("watch", selection, (json) => {
        const change = JSON.parse(json);
        onChange({ ...change, added: featuresOf(change.added), removed: featuresOf(change.removed) });
      }),
    status: () => call("status"),
    traffic: () => call("traffic"),

    info: () => info.then((opened) => (state?.info.id === opened.id ? state.info : opened)),
    watchMap(onChange) {
      listeners.add(onChange);
      if (state) onChange(state);
      return () => listeners.delete(onChange);
    },
    configure: (settings) => call("configure", settings),
    setOnline: (on) => call("setOnline", { on }),
    accept: () => call("accept"),
    setHidden: (keys, on) => call("setHidden", { keys, on }),
    block: (author, on) => call("block", { author, on }),
    setClosed: (on) => call("setClosed", { on }),
    replaceLink: (role) => call("replaceLink", { role }),

    setStatus: (keys, status) => call("setStatus", { keys, status }),
    reply: (key, text) => call("reply", { key, text }),
    replies: (key, options) => call("replies", { ...options, key }),
    threads: (question) => call("threads", question),
    watchReplies: (key, onThread, options) =>
      follow("watchReplies", { ...options, key }, (json) => onThread(JSON.parse(json))),
    removeReply: (key) => call("removeReply", { key }),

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
  };
  return quadring;
}
