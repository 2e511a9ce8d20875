/** The types of `window.quadring` and of the npm module: all that a page knows of its peer. */

import type { Feature, FeatureCollection, GeoJSON, Geometry, MultiPolygon, Polygon } from "geojson";

/** West, south, east, north in degrees. West greater than east crosses the antimeridian. */
export type BBox = [number, number, number, number];
/** West, south, low, east, north, high. A feature without heights could be at any, and so matches. */
export type Volume = [number, number, number, number, number, number];
export type LonLat = [number, number];
export type FeatureId = string | number;
export type Role = "viewer" | "contributor" | "moderator" | "owner";

/** A stored feature. Its id, geometry and properties are as they went in, but for its status. */
export interface MapFeature extends Feature<Geometry> {
  id: FeatureId;
  quadring: {
    /** Names this version of the feature, uniquely in the map. */
    key: string;
    layer: string;
    /** The author's public key, in hex. */
    author: string;
    /** Set where a moderator has hidden it; see `Selection.hidden`. */
    hidden?: true;
    /** Set where its geometry is exact only inside the bbox that was asked for; see `Drawing.clip`. */
    partial?: true;
    /**
     * In a map that has statuses, the id of the one that a moderator has set, or "". Its name is
     * the property `status`, and an author's own property of that name is `status (own)`.
     */
    status?: string;
  };
}

export interface Selection {
  bbox: BBox | Volume;
  layer?: string;
  /** Also give the features that moderators have hidden. */
  hidden?: boolean;
}

/** A selection that is going to be drawn. */
export interface Drawing extends Selection {
  /** Fetch only those parts of a very large geometry that lie in the bbox. `query` gives all of it. */
  clip?: boolean;
}

/** A test on one property. Numbers compare as numbers, all else as text. */
export interface Condition {
  property: string;
  op: "=" | "!=" | "<" | "<=" | ">" | ">=" | "contains";
  value: string | number | boolean | null;
}

/** A question about one area: give one of `bbox`, `within` and `near`, or none for the globe. */
export interface Question extends Partial<Selection> {
  within?: Polygon | MultiPolygon;
  /** With `radius` (metres), `nearest` (a count) or both. Answers come nearest first. */
  near?: LonLat;
  radius?: number;
  nearest?: number;
  /** Low and high, as in a bbox of six numbers, for any kind of area. */
  heights?: [number, number];
  where?: Condition[];
  /** ISO 8601 bounds, inclusive, on a property (by default `time`). */
  time?: { from?: string; to?: string; property?: string };
}

/**
 * Why an answer is incomplete. `deserted`: nobody who has the map is online. `missing`: a device has seen work that
 * is not here now. `restoring`: this device is still putting its copy back. `unread`: some holders do not answer for it.
 */
export type Reason = "deserted" | "missing" | "restoring" | "unread";

export interface Completeness {
  complete: boolean;
  /** The areas that could not be read; empty when complete. */
  unread: BBox[];
  /** Set whenever there are any. */
  reason?: Reason;
}

export interface Answer extends FeatureCollection<Geometry>, Completeness {
  features: MapFeature[];
  /** Metres to each feature, for a question with `near`. */
  distances?: number[];
}

export interface Join {
  /** The features to find partners for. */
  left: Question;
  /** The layer that the partners come from. */
  right: string;
  how: "intersects" | "within" | "nearest";
  /** Metres, for `within`. */
  distance?: number;
}

export interface Joined extends Completeness {
  pairs: { left: MapFeature; right: MapFeature; distance: number }[];
}

/** What changed in a watched area. The first changes carry what is already there. */
export interface Change extends Completeness {
  added: MapFeature[];
  /** Apply before `added`: an edit removes one version and adds another. */
  removed: MapFeature[];
  /** True until the first reading of the area has ended. */
  loading: boolean;
  /** True where `limit` left features out. */
  sample: boolean;
  /** The features in the area; an upper estimate in a sample. */
  total: number;
}

/** Why a holder does not vouch for a cell. docs/architecture.md explains each. */
export type Refusal =
  | "not-joined"
  | "cut-off"
  | "slept"
  | "unplaced"
  | "members-unmet"
  | "ring-changing"
  | "other-holders"
  | "holders-unheard"
  | "many-joiners"
  | "past-lost";

/** How a map stands with its keeper service. */
export interface Online {
  /** `copying`: the keeper does not have all of the map yet. `away`: it cannot be reached, and will catch up. */
  state: "connecting" | "copying" | "kept" | "away";
  /** What the keeper stores of this map, and the most that it will. Both are 0 until it answers. */
  bytes: number;
  quota: number;
}

export interface Status {
  /** Counts this peer and a keeper service's. Exact in a small map, an estimate in a large one. */
  peers: number;
  links: number;
  /** What this peer holds for the ring, without caches or journal. */
  heldBytes: number;
  /** Its neighbours are stable, and it has no hand-over or repair left to do. */
  settled: boolean;
  /** False until it has found the map's other peers, or learnt that there are none. */
  joined: boolean;
  relay: "connecting" | "connected" | "unreachable";
  /** Own writes that no other device is known to hold. */
  unsaved: number;
  /** Whether this device keeps a copy of the whole map. */
  keeping: boolean;
  /** Whether that copy has all that the ring is known to have. */
  kept: boolean;
  /** It holds nothing for others yet: it uses the keeper, or a ring that is taking a crowd in. */
  guest: boolean;
  /** Absent on a map that no keeper service keeps. */
  online?: Online;
  /** Why the keeper service will not wake the map, if it will not. */
  keeperRefusal?: string;
  /** Whether the ring has the map: `here`, `checking`, or the reason that answers will give. */
  presence: "here" | "checking" | Reason;
  /** The map was put back from devices' own copies, so it lacks any work that none of them has seen. */
  restarted: boolean;
  /** Why this peer does not vouch for all the cells that it holds, if it does not. */
  refusal?: Refusal;
  /** Why this device's store cannot be written, if it cannot. */
  storageError?: string;
  /** What this build has met that takes a newer one, if anything: the page should be reloaded. */
  outdated?: string;
}

/** The bytes that have crossed a peer's links since it opened the map, without WebRTC's own. */
export interface Traffic {
  sent: number;
  received: number;
  /** Their parts for others: what it has passed on, been asked and answered, and taken over as a holder. */
  sentForOthers: number;
  receivedForOthers: number;
}

export interface Field {
  /** The question's id, and the property that takes its answers. Further photos go into `NAME #2` and so on. */
  name: string;
  /** Its wording, where that is not its name. */
  label?: string;
  /** `multiple` is answered with an array of its choices, and `boolean` with yes or no. */
  type: "text" | "number" | "choice" | "multiple" | "boolean" | "date" | "photo";
  required?: boolean;
  hint?: string;
  choices?: string[];
  /** A number's range, with both ends in it. */
  min?: number;
  max?: number;
  whole?: boolean;
  /** It is asked only while all of these hold. */
  showIf?: ShowIf[];
}

/** A condition on the answer to an earlier question of the same form. */
export interface ShowIf {
  /** That question's `name`. */
  question: string;
  op: "is" | "isNot" | "answered" | "unanswered" | "<" | "<=" | ">" | ">=";
  /** Any of some choices, or one text or number. */
  values?: (string | number | boolean)[];
}

export interface Layer {
  /** The `layer` of `put` and `query`. Writes that name none go to `default`. */
  id: string;
  name: string;
  colour: string;
  fields: Field[];
  colourBy?: string;
  credit?: string;
}

/** One of the statuses that moderators can give a feature. Its name can change, and its id cannot. */
export interface ReportStatus {
  id: string;
  name: string;
  colour?: string;
}

/** A member's answer to a feature. */
export interface Reply {
  /** For `removeReply` and `setHidden`. */
  key: string;
  author: string;
  /** The link that it was written under. */
  role: Role;
  /** ISO 8601, by its author's clock. */
  time: string;
  text: string;
  hidden: boolean;
}

/** A feature's replies, in the same order on every device. */
export interface Thread extends Omit<Completeness, "unread"> {
  replies: Reply[];
}

/** The owner's description of a map. It comes from the network: check before use. */
export interface Settings {
  title?: string;
  description?: string;
  home?: BBox;
  layers?: Layer[];
  /** At most 32, with ids and names of at most 60 characters. */
  statuses?: ReportStatus[];
}

/** What moderators have decided. */
export interface Rules {
  closed: boolean;
  /** Authors' public keys, in hex. */
  blocked: string[];
}

/** The methods that a map keeps for life, such as `{ height: "on", k: 1 }`. docs/methods.md lists them. */
export type Methods = Record<string, string | number>;

export interface MapInfo {
  id: string;
  role: Role;
  /** The owner has replaced this device's link, so `role` is `viewer`. */
  replaced: boolean;
  /** This device's public key, in hex. */
  author: string;
  /** The link in force for each role up to this one. The owner's is the backup of the owner's key. */
  links: Partial<Record<Role, string>>;
  commons: boolean;
  /** The quadtree's first and last level, which packs are cut by. */
  levels: [number, number];
  /** How far the height axis runs to either side of 0; 0 in a flat map. */
  height: number;
  /** Those that the map was made with, apart from the defaults. */
  methods: Methods;
}

export interface MapState {
  info: MapInfo;
  settings: Settings;
  /** False, with empty settings, until the owner's have reached this device. */
  configured: boolean;
  rules: Rules;
}

/** A named object at a place, such as a raster tile. */
export interface MapFile {
  name: string;
  bbox: BBox;
  bytes: Uint8Array;
}

export interface Contact {
  /** The ring id: 16 hex digits. */
  id: string;
  device: string;
}

/** One peer's view of the network. */
export interface Inspection {
  self: string;
  /** The peers it knows, itself included, in ring order. */
  ring: Contact[];
  /** Whether `ring` is the whole ring. */
  whole: boolean;
  links: { id: string; role: "neighbour" | "finger" | "other"; live: boolean }[];
  cells: { path: string; bbox: BBox; entries: number; fragments: number; bytes: number }[];
  /** Objects that still lack a fragment here, and fragments regained so far. */
  repairing: number;
  repaired: number;
  /** Where moving windows are on: its own window and r, the windows it has pieces of, and the lookups it has made jump. */
  windows?: { members: string[]; r: number; shares: number; jumps: number };
  nearby: Nearby;
  /** Whether it vouches for its cells just now, and how often it has told a reader that it does not. */
  verdict: "vouches" | Refusal;
  refusals: Partial<Record<Refusal, number>>;
}

/** Where an object was found. */
export type Origin = "memory" | "prefetched" | "cluster" | "ownNetwork" | "otherNetwork" | "holders";

/** Who may have what a peer looks at. */
export interface Nearby {
  /** Whether clusters or networks are in use at the map's size. Objects are counted only then. */
  on: boolean;
  /** `told` is all that gossip says of the view's place, and `mates` the gossip view, the best first. */
  cluster?: {
    path: string;
    head: string;
    told: { path: string; bbox: BBox };
    mates: { id: string; path: string; linked: boolean }[];
  };
  /** The ring of its interest and network. A tag below 2^32 is an AS number. */
  group?: { network: number; layer: string; members: string[] };
  found: Record<Origin, number>;
  /** Objects served to others. */
  lent: number;
  /** The latest objects, the newest first. */
  hits: { serial: number; origin: Origin; from?: string; name: string; bytes: number }[];
}

/** Where a feature is held, as its holders report it. */
export interface Whereabouts {
  cell: string;
  bbox: BBox;
  /** Fragments that rebuild its object; 0 where the object rides inside its entry. */
  needed: number;
  /** `extra` is the copies of other fragments that a holder keeps while the object is much read. */
  holders: (Contact & { holds: boolean; fragments: number[]; extra: number[] })[];
  /** Distinct devices that hold it, this one included. */
  devices: number;
  /** Null where the object rides inside its entry, or no holder has it. */
  redundancy: Redundancy | null;
}

/** How much of an object its holders have. */
export interface Redundancy {
  /** From 0 to 1, at which each holder has all of it. */
  r: number;
  /** The holders that a read needs. */
  z: number;
  /** Whether these follow its demand. */
  adaptive: boolean;
  /** The reads among its last `operations`. */
  reads: number;
  operations: number;
  /** The contacts that so many reads save at `z`, against an object that nobody reads. */
  profit: number;
}

/** One request of a query. */
export interface TraceStep {
  kind: "lookup" | "cells" | "fragments";
  startMs: number;
  endMs: number;
  /** The peers that the reply came through, from the asker to the one asked. */
  path: string[];
  /** In an octree, each also has its low and high end. */
  cells: { path: string; bbox: BBox; heights?: [number, number] }[];
  fragments: number[];
  bytes: number;
  /** Whether the reply came in time to be used. */
  won: boolean;
}

export interface Trace extends Completeness {
  steps: TraceStep[];
  features: number;
}

/** A ring position, the peer there, and what it took to get there. */
export interface LookedUp {
  key: string;
  owner: string;
  hops: number;
  ms: number;
}

/** What the network view reads, from this tab's peer or from a simulated one. */
export interface Network {
  inspect(): Promise<Inspection>;
  /** For a feature that this peer has written or read. */
  locate(key: string): Promise<Whereabouts>;
  /** Runs a query past the caches and records its requests. */
  trace(selection: Drawing): Promise<Trace>;
  /** Sends a lookup for a random position through the ring. */
  lookUp(): Promise<LookedUp>;
  /** Fails without warning, and comes back after `seconds`. */
  dropOut(seconds: number): Promise<void>;
}

/** A simulated map in a worker, seen from one of its peers. `dropOut` fails another. */
export interface Simulation extends Network {
  /** The simulated copies of the features that it was given. */
  features: MapFeature[];
  stop(): void;
}

export interface ConnectionTest {
  relay: boolean;
  stun: boolean;
  /** Null where the relay offers no TURN. */
  turn: boolean | null;
  /** Null where there is nobody else to link to. */
  peers: boolean | null;
}

export interface PutOptions {
  layer?: string;
  onProgress?: (done: number, total: number) => void;
  signal?: AbortSignal;
}

/** Rejections are `Error`s whose message names the cause, with one of these as `code`. */
export type ErrorCode =
  | "bad-link"
  | "bad-input"
  | "no-webrtc"
  | "forbidden"
  | "closed"
  | "full"
  | "no-keeper"
  | "not-held"
  | "not-found"
  | "incomplete"
  | "outdated"
  | "cancelled"
  | "internal";

/** One member of one map at a time. */
export interface Peer {
  /** Has joined the map. The methods work before that, also offline. */
  ready: Promise<void>;
  /**
   * Makes a map, joins it as its owner, and gives the contributors' link. `online` then does `setOnline(true)`:
   * if that rejects, so does this, and the new map is open all the same.
   */
  create(settings: Settings & { title: string; methods?: Methods; online?: boolean }): Promise<string>;
  /** Tells the neighbours and finishes saving. Later calls are `cancelled`. Closing the tab needs no such call. */
  leave(): Promise<void>;
  /** Gives the feature ids once the holders have them. An id that this device used in the layer is updated. */
  put(geojson: GeoJSON | string, options?: PutOptions): Promise<string[]>;
  /**
   * Deletes this device's features for good, with their photos. A moderator may name anyone's, with `author` where
   * ids clash. With `author`, a `bbox` that they all meet spares reading the whole layer.
   */
  remove(ids: FeatureId[], options?: { layer?: string; author?: string; bbox?: BBox }): Promise<void>;
  /** Full detail, never a sample. With `bigInts`, integers past 2^53 in ids and properties come exactly, as BigInts. */
  query(question: Question, options?: { bigInts?: boolean }): Promise<Answer>;
  count(question: Question): Promise<Completeness & { count: number }>;
  join(join: Join): Promise<Joined>;
  /** With `limit`, an area with more features than that gives an even sample. A watch stays with its map. */
  watch(selection: Drawing & { limit?: number }, onChange: (change: Change) => void): () => void;
  status(): Promise<Status>;
  traffic(): Promise<Traffic>;
  /** The answer to `query` as GeoJSON text, which keeps 64-bit integers. Rejects unless it is complete. */
  geojson(question: Question): Promise<Uint8Array<ArrayBuffer>>;
  /** The layers that have features, without fetching any. `bbox` and `count` may also cover deleted ones. */
  layers(): Promise<{ id: string; bbox: BBox; count: number }[]>;
  /** The whole map as a file. It carries the viewer's link and no stronger one. */
  snapshot(): Promise<Uint8Array<ArrayBuffer>>;
  /** Opens a snapshot's map on this relay and publishes it: as a viewer, or in the role of `link`, one of that map's. */
  restore(snapshot: Uint8Array, link?: string): Promise<void>;

  info(): Promise<MapInfo>;
  /** Calls back at once with what is known, on every change, and after `create` has changed maps. */
  watchMap(onChange: (state: MapState) => void): () => void;
  /** Replaces the settings. For the owner. */
  configure(settings: Settings): Promise<void>;
  /**
   * For the owner. On: has the relay's keeper service keep the map, and resolves once that has all of it. Whoever runs
   * the service can read the map while it is in use. Off: has this device keep the whole map, and only then has the
   * service delete its copy.
   */
  setOnline(on: boolean): Promise<void>;
  /** Gives up on work that is not here, so that answers are complete again. For the owner. It deletes nothing. */
  accept(): Promise<void>;
  /** For moderators, as are `block` and `setClosed`. Takes the keys of features or replies. */
  setHidden(keys: string[], hidden: boolean): Promise<void>;
  /** Hides all of an author's work and refuses more, or undoes that. */
  block(author: string, blocked: boolean): Promise<void>;
  setClosed(closed: boolean): Promise<void>;
  /** For the owner. The role's links so far only view from now on, and what they wrote stays. Gives the new link. */
  replaceLink(role: "contributor" | "moderator"): Promise<string>;
  /** For moderators. Gives features, by their keys, one of the settings' statuses by its id, or with "" none. */
  setStatus(keys: string[], status: string): Promise<void>;
  /** Answers the feature with a key, in at most 1,000 characters. */
  reply(key: string, text: string): Promise<void>;
  /** With `hidden`, also those that moderators have hidden. */
  replies(key: string, options?: { hidden?: boolean }): Promise<Thread>;
  /** The replies to all the features of an answer, for those that have or may have any. Rejects as `geojson` does. */
  threads(question: Question): Promise<{ key: string; layer: string; id: string; author: string; thread: Thread }[]>;
  /** Calls back with `replies`, and again on every change. */
  watchReplies(key: string, onThread: (thread: Thread) => void, options?: { hidden?: boolean }): () => void;
  /** Deletes this device's reply for good; a moderator may name anyone's. */
  removeReply(key: string): Promise<void>;
  /** Stores a photo or other file at a place, and gives a reference to keep in a property. */
  attach(bytes: Uint8Array, at: LonLat): Promise<string>;
  attachment(reference: string): Promise<Uint8Array>;
  /** Deletes what this device has attached. */
  detach(reference: string): Promise<void>;
  /** `put` for features that the importer has packed. */
  putPacks(packs: Uint8Array[], options?: PutOptions): Promise<void>;
  /** A name that this device used in the layer is replaced. */
  putFiles(files: MapFile[], options?: PutOptions): Promise<void>;
  /** Gets one author's file. `bbox` is any area that the file's own meets. */
  file(name: { author: string; layer: string; name: string; bbox: BBox }): Promise<Uint8Array>;
  /** Deletes this device's files in a layer whose names start with `prefix`. */
  removeFiles(layer: string, prefix: string): Promise<void>;
  /** Whether this device keeps a copy of the whole map. The owner's does by default, but not a phone once a keeper has it. */
  keep(on: boolean): Promise<void>;
  /** Empties the caches of what this peer has read, so that its next query is as its first. */
  forget(): Promise<void>;
  testConnection(): Promise<ConnectionTest>;
  network: Network;
}

/** The page's peer, which opens the map in the address bar. */
export interface Quadring extends Peer {
  simulate(peers: number, features: Feature[]): Promise<Simulation>;
}
