/** Reads an XLSForm in a worker, whose module loads only now. */

import type { Field } from "../api.ts";
import { failure } from "../peer/bridge.ts";
import { badInput } from "../state/toast.ts";
import { reservedNames } from "../values/questions.ts";
import { limits } from "../values/settings.ts";
import type { Reason } from "./losses.strings.ts";
import { t } from "./strings.ts";
import workerUrl from "./worker.ts?worker";

const maxMegabytes = 10;

/** Something in a row that is not carried over. */
export interface Loss {
  row: number;
  title: string;
  reason: Reason;
  detail?: string;
}

/** The form in one language, which has no name if the file gives it none. */
export interface ImportedForm {
  language: string;
  fields: Field[];
  losses: Loss[];
}

/** Gives the form in each of its languages, the default one first. */
export async function readXLSForm(file: File): Promise<[ImportedForm, ...ImportedForm[]]> {
  if (file.size > maxMegabytes * 1e6) throw badInput(t("tooLarge", { name: file.name, limit: maxMegabytes }));
  const worker = new Worker(workerUrl, { type: "module" });
  try {
    return await new Promise((resolve, reject) => {
      worker.onerror = ({ message }) => reject(failure("internal", message || "the importer did not load"));
      worker.onmessage = ({ data: { code, message, forms } }) =>
        code ? reject(failure(code, `${file.name}: ${message}`)) : resolve(forms);
      worker.postMessage({ file, limits: { ...limits, reserved: reservedNames } });
    });
  } finally {
    worker.terminate();
  }
}
