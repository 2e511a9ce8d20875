/** The importer module (wasm/importer), in a worker of its own. Stopping the worker cancels its work and frees its memory. */

import type { Geometry } from "geojson";
import type { BBox, LonLat, MapInfo, Peer } from "../api.ts";
import { failure } from "../peer/bridge.ts";
import { mapId, settings } from "../state/map.ts";
import workerUrl from "./worker.ts?worker";

export type Option =
  | "sheet"
  | "lon"
  | "lat"
  | "wkt"
  | "crs"
  | "coordinates"
  | "encoding"
  | "delimiter"
  | "decimal"
  | "letter-o"
  | "private";
export type Options = Partial<Record<Option, string>>;

interface Candidate {
  value: string;
  example?: string;
}

/** How a file was read. With a `question` or an `error`, it is as far as the reader got. */
export interface Preview {
  format: string;
  count: number;
  extent: BBox;
  chosen: Options;
  system?: string;
  columns?: string[];
  sheets?: string[];
  /** The first of `skippedCount`. */
  skipped?: { row: number; reason: string }[];
  skippedCount: number;
  warnings?: string[];
  /** The columns that are named as private. */
  private?: string[];
  question?: { cause: string; option: Option; candidates: Candidate[] };
  error?: string;
  tiles?: number;
  /** For a layer of an exported zip or workbook: its photos, and the layer of this map that it belongs in. */
  photos?: number;
  home?: { id: string; name: string };
  sample?: Geometry[];
}

/** What the importer asks the peer to store. Packs come with their count of features, and are followed by the ids of each as JSON. */
export type Write = { buffers: Uint8Array[] } & (
  | { kind: "packs"; details: number }
  | { kind: "tiles"; details: { name: string; bbox: BBox }[] }
  | { kind: "photo"; details: LonLat }
);

/** What an export asks for: that the next piece of its file be kept, or a photo. */
export type Request = { kind: "piece"; buffers: [Uint8Array<ArrayBuffer>] } | { kind: "attachment"; details: string };

export type ExportOptions = Partial<Record<"semicolons" | "decimalComma" | "rewind" | "names", boolean>>;

/** The names of the map's statuses, and the replies for a zip or a workbook. */
export interface FollowUp {
  statuses: string[];
  threads: Awaited<ReturnType<Peer["threads"]>>;
}

/** What the user should know of a file that has been written. */
export interface Exported {
  /** What Excel will not hold. With `cut`, the file itself has the long cells cut short. */
  longCells: number;
  longColumn: string;
  extraRows: number;
  cut: boolean;
  /** For each layer that did not get one sheet of its own name. */
  sheets?: { layer: string; names: string[] }[];
  missing?: { file: string; cause: string }[];
  /** The features that may have more replies than the file has. */
  incompleteThreads: number;
}

/** What becomes one layer: a data set, or all the photos. */
interface Found {
  name: string;
  photos: number;
}

/** Resolves when the importer may go on: for a photo, with its reference. */
type Store = (write: Write) => Promise<string>;
/** Resolves as `Store` does: for a photo, with its bytes or the reason that there are none. */
type Serve = (request: Request) => Promise<Uint8Array | string>;

/** Names are taken from the settings alone, as the command line takes them. */
const thisMap = () => ({ id: mapId.value, layers: settings.value.layers });

export class Importer {
  readonly #worker = new Worker(workerUrl, { type: "module" });
  readonly #ended: Promise<never>;
  #end: (cause: unknown) => void = () => {};

  constructor(onProgress: (fraction: number) => void = () => {}) {
    this.#ended = new Promise((_, reject) => {
      this.#end = reject;
    });
    this.#ended.catch(() => {});
    this.#worker.onmessage = ({ data }) => onProgress(data);
    this.#worker.onerror = ({ message }) => this.stop(failure("internal", message || "the importer did not load"));
  }

  open(files: File[]) {
    return this.#call<Found[]>("open", { names: files.map(({ name }) => name) }, files);
  }

  /** Opens an exported zip of any size, whose photos stay on the disk. Gives null for another file. */
  openExport(file: File) {
    return this.#call<Found[] | null>("openExport", { names: [file.name], size: file.size }, [file]);
  }

  read(item: number, options: Options) {
    return this.#call<Preview>("read", { item, options, map: thisMap() });
  }

  /** Every skipped row, as lines of text. */
  skipped(item: number) {
    return this.#call<Blob>("skipped", { item });
  }

  /** For an export, `present` is the layer's GeoJSON, and the result counts the features that are in it already. */
  publish(item: number, layer: string, { author, levels, height }: MapInfo, present: Blob, store: Store) {
    return this.#call<number>("publish", { item, layer, author, levels, height, map: thisMap() }, [present], store);
  }

  /** Takes one GeoJSON text for each layer's id. */
  export(format: string, options: ExportOptions, names: string[], layers: Blob[], followUp: FollowUp, serve: Serve) {
    return this.#call<Exported>("export", { format, options, names, followUp, map: thisMap() }, layers, serve);
  }

  /** Fails every call, now and later. */
  stop(cause: unknown = failure("cancelled", "it was cancelled")) {
    this.#worker.terminate();
    this.#end(cause);
  }

  /** Waits for something, unless the importer is stopped first. */
  until<T>(awaited: Promise<T>): Promise<T> {
    return Promise.race([this.#ended, awaited]);
  }

  #call<T>(method: string, args: object, blobs: Blob[] = [], store?: Store | Serve): Promise<T> {
    const { port1, port2 } = new MessageChannel();
    const answered = new Promise<T>((resolve, reject) => {
      port1.onmessage = ({ data, ports: [reply] }) => {
        if (data.write) store?.(data.write).then((answer) => reply?.postMessage(answer), reject);
        else if (data.code) reject(failure(data.code, data.message));
        else resolve(data.result);
      };
    });
    this.#worker.postMessage({ method, args, blobs }, [port2]);
    return this.until(answered).finally(() => port1.close());
  }
}
