import { signal } from "@preact/signals";

/** What the importer is busy with. Without a fraction, it cannot tell how far it is. */
export const work = signal<{ label: string; fraction?: number | undefined; cancel?: () => void; exporting?: true }>();
