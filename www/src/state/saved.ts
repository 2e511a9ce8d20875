import { computed } from "@preact/signals";
import { t } from "../i18n/index.ts";
import { keeperAway, online } from "./online.ts";
import { status } from "./status.ts";

/** On a kept map people take "Saved" to mean that they can close the tab. The message may outlast the wait. */
export function savedText() {
  let waits = true;
  return computed(() => {
    waits &&=
      !status.value ||
      keeperAway.value ||
      (!!online.value && (!!status.value?.unsaved || online.value.state === "connecting"));
    return t(waits ? "online.savedHere" : "form.saved");
  });
}
