/** Links as others can use them, and their QR codes. */

import { useMemo } from "preact/hooks";
import { encode } from "uqr";
import type { Role } from "../api.ts";
import { t } from "../i18n/index.ts";
import { invitationOf, sharedAddressOf } from "../state/address.ts";
import { info } from "../state/map.ts";

/** The link for a role, if this device has it. */
export function linkFor(role: Role): string | undefined {
  const link = info.value?.links[role];
  if (!link) return undefined;
  const bare = info.value?.commons && role === "contributor";
  return sharedAddressOf(bare ? "" : invitationOf(link));
}

export function QrCode({ link }: { link: string }) {
  const { size, path } = useMemo(() => {
    const { size, data } = encode(link, { ecc: "L", border: 4 });
    return { size, path: data.flatMap((row, y) => row.map((on, x) => (on ? `M${x} ${y}h1v1h-1z` : ""))).join("") };
  }, [link]);
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label={t("share.qr")}>
      <path d={path} />
    </svg>
  );
}
