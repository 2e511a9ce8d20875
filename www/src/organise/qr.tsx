/** A link's QR code, on the page and as a picture. */

import { useMemo } from "preact/hooks";
import { encode } from "uqr";
import { t } from "../i18n/index.ts";

const pixelsPerModule = 20;

/** A code on paper gets wet and creased, and has the room for more error correction. */
function outline(link: string, forPaper: boolean) {
  const { size, data } = encode(link, { ecc: forPaper ? "M" : "L", border: 4 });
  return { size, path: data.flatMap((row, y) => row.map((on, x) => (on ? `M${x} ${y}h1v1h-1z` : ""))).join("") };
}

export function QrCode({ link, forPaper = false }: { link: string; forPaper?: boolean }) {
  const { size, path } = useMemo(() => outline(link, forPaper), [link, forPaper]);
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label={t("share.qr")}>
      <path d={path} />
    </svg>
  );
}

/** A PNG, which every word processor takes. */
export function qrImage(link: string): Promise<Blob> {
  const { size, path } = outline(link, true);
  const side = size * pixelsPerModule;
  const canvas = Object.assign(document.createElement("canvas"), { width: side, height: side });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.scale(pixelsPerModule, pixelsPerModule);
  context.fillStyle = "#fff";
  context.fillRect(0, 0, size, size);
  context.fillStyle = "#000";
  context.fill(new Path2D(path));
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("the browser could not make the picture")))),
  );
}
