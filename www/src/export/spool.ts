/** Gathers a file piece by piece. A large one goes to the browser's private disk, where there is one. */

import { randomId } from "../values/properties.ts";

const memoryBytes = 8 * 2 ** 20;
const folderName = "exports";
/** No page is told when a download has ended, so its file stays for as long as a slow disk might need. */
const keepMs = 10 * 60_000;

const openFolder = async () =>
  (await navigator.storage.getDirectory()).getDirectoryHandle(folderName, { create: true });

/** Deletes what closed tabs have left behind. A file that is still being written is locked, and stays. */
export async function sweep() {
  try {
    const folder = await openFolder();
    for await (const file of folder.values() as AsyncIterable<FileSystemFileHandle>) {
      if (Date.now() - (await file.getFile()).lastModified > keepMs)
        await folder.removeEntry(file.name).catch(() => {});
    }
  } catch {
    // Without a private disk there is nothing to delete.
  }
}

async function newFile() {
  const folder = await openFolder();
  const handle = await folder.getFileHandle(randomId(), { create: true });
  const remove = () => folder.removeEntry(handle.name).catch(console.warn);
  try {
    return { handle, remove, stream: await handle.createWritable() };
  } catch (error) {
    await remove();
    throw error;
  }
}

export class Spool {
  /** Blobs, since a browser may move those out of memory by itself. */
  #pieces: Blob[] = [];
  #bytes = 0;
  #disk: Promise<Awaited<ReturnType<typeof newFile>> | undefined> | undefined;

  async add(piece: Uint8Array<ArrayBuffer>) {
    this.#pieces.push(new Blob([piece]));
    this.#bytes += piece.length;
    // A page on plain http has no such disk, nor have some private windows.
    if (this.#bytes > memoryBytes) this.#disk ??= newFile().catch(() => undefined);
    await (await this.#disk)?.stream.write(new Blob(this.#pieces.splice(0)));
  }

  async finish(type: string): Promise<Blob> {
    const disk = await this.#disk;
    if (!disk) return new Blob(this.#pieces, { type });
    await disk.stream.close();
    setTimeout(disk.remove, keepMs);
    return new Blob([await disk.handle.getFile()], { type });
  }

  async discard() {
    const disk = await this.#disk;
    await disk?.stream.abort().catch(() => {});
    await disk?.remove();
  }
}
