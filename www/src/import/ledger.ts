/** Passes an import's writes to the peer, and remembers how to take each back. */

import { codeOf } from "../state/toast.ts";
import type { Write } from "./importer.ts";

/** Enough to keep the links busy, while each write stays a short task. */
const maxInFlight = 6;

/** A write that no holder has confirmed is in the journal, and goes out when it can. */
function unlessUnheld(error: unknown) {
  if (codeOf(error) !== "not-held") throw error;
}

export class Ledger {
  readonly name: string;
  /** The features handed to the peer. */
  count = 0;
  readonly #onFailure: (cause: unknown) => void;
  readonly #inFlight = new Set<Promise<void>>();
  readonly #undos: (() => Promise<void>)[] = [];
  readonly #rasters = new Set<string>();

  constructor(layers: string[], onFailure: (cause: unknown) => void) {
    this.name = layers.join(", ");
    this.#onFailure = onFailure;
  }

  get empty() {
    return this.#undos.length === 0;
  }

  async store(layer: string, write: Write): Promise<string> {
    const peer = window.quadring;
    if (write.kind === "photo") {
      const reference = await peer.attach(write.buffers[0] as Uint8Array, write.details);
      this.#undos.push(() => peer.detach(reference));
      return reference;
    }
    if (write.kind === "packs") {
      let refused = false;
      const packs = write.buffers.slice(0, write.buffers.length / 2);
      this.count += write.details;
      for (const ids of write.buffers.slice(packs.length)) {
        // Of a write that failed there may be nothing to remove.
        this.#undos.push(() =>
          peer
            .remove(JSON.parse(new TextDecoder().decode(ids)), { layer })
            .catch((error) => (refused ? undefined : unlessUnheld(error))),
        );
      }
      await this.#start(peer.putPacks(packs, { layer }), (cause) => {
        refused = true;
        this.count -= write.details;
        this.#onFailure(cause);
      });
      return "";
    }
    const prefix = `${write.details[0]?.name.split("/")[0]}/`;
    if (!this.#rasters.has(layer + prefix)) this.#undos.push(() => peer.removeFiles(layer, prefix));
    this.#rasters.add(layer + prefix);
    const files = write.details.map((place, i) => ({ ...place, bytes: write.buffers[i] as Uint8Array }));
    await this.#start(peer.putFiles(files, { layer }), this.#onFailure);
    return "";
  }

  async drained() {
    await Promise.all(this.#inFlight);
  }

  /** Features go before the pictures that they refer to. Steps that fail stay, for another try. */
  async undo(onProgress: (fraction: number) => void) {
    await this.drained();
    const steps = this.#undos.splice(0).reverse();
    let failure: unknown;
    for (const [i, step] of steps.entries()) {
      await this.#start(step(), (cause) => {
        failure = cause;
        this.#undos.push(step);
      });
      onProgress(i / steps.length);
    }
    await this.drained();
    if (failure) throw failure;
  }

  /** Resolves when there is room for another write. */
  async #start(write: Promise<void>, onFailure: (cause: unknown) => void) {
    const ended: Promise<void> = write
      .catch(unlessUnheld)
      .catch(onFailure)
      .finally(() => this.#inFlight.delete(ended));
    this.#inFlight.add(ended);
    if (this.#inFlight.size >= maxInFlight) await Promise.race(this.#inFlight);
    await nextTask();
  }
}

/** Lets the page draw. A timer would wait a second in a hidden tab. */
function nextTask() {
  return new Promise<void>((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}
