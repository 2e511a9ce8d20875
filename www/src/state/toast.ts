/** The one passing message, and the wording of errors. */

import { type ReadonlySignal, signal } from "@preact/signals";
import type { ErrorCode } from "../api.ts";
import { en } from "../i18n/en.ts";
import { type Key, t } from "../i18n/index.ts";
import { record } from "../values/settings.ts";

interface Toast {
  text: string | ReadonlySignal<string>;
  /** The cause of an error, in the peer's words. */
  detail?: string;
  failed?: boolean;
  undo?: () => Promise<unknown>;
}

export const toast = signal<Toast>();

export function say(text: Toast["text"], undo?: Toast["undo"]) {
  toast.value = { text, undo };
}

export async function undo() {
  const message = toast.value;
  if (!message?.undo) return;
  toast.value = undefined;
  await message.undo();
  say(t("action.undone"));
}

export const codeOf = (error: unknown) => record(error).code as ErrorCode | undefined;

export function describeError(error: unknown): Toast {
  const key = `error.${codeOf(error)}`;
  const detail = error instanceof Error ? error.message : String(error);
  return { text: t(key in en ? (key as Key) : "error.internal"), detail, failed: true };
}

/** An error of the page's own, about something that the user gave it. */
export const badInput = (message: string) =>
  Object.assign(new Error(message), { code: "bad-input" satisfies ErrorCode });

/** Runs what the user asked for, and tells them if it fails. */
export async function attempt(action: () => unknown) {
  try {
    await action();
  } catch (error) {
    toast.value = codeOf(error) === "cancelled" ? { text: t("error.cancelled") } : describeError(error);
  }
}
