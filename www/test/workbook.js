// Writes small Excel workbooks for tests.

import { crc32 } from "node:zlib";

const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const cell = (text) => `<c t="inlineStr"><is><t>${escaped(text)}</t></is></c>`;
const row = (line) => `<row>${line.split("|").map(cell).join("")}</row>`;

/** Takes each sheet's text by its name: a line is a row, and `|` parts its cells. */
export function workbook(sheets) {
  const each = (write) => Object.keys(sheets).map(write).join("");
  return zip([
    [
      "xl/workbook.xml",
      `<workbook><sheets>${each((name) => `<sheet name="${name}" r:id="${name}"/>`)}</sheets></workbook>`,
    ],
    [
      "xl/_rels/workbook.xml.rels",
      `<Relationships>${each((name) => `<Relationship Id="${name}" Type="x/worksheet" Target="${name}.xml"/>`)}</Relationships>`,
    ],
    ...Object.entries(sheets).map(([name, text]) => [
      `xl/${name}.xml`,
      `<worksheet><sheetData>${text.split("\n").map(row).join("")}</sheetData></worksheet>`,
    ]),
  ]);
}

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

/** Packs nothing, and so needs only sizes and checksums. */
function zip(files) {
  let [body, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [name, data] of files.map((file) => file.map((text) => Buffer.from(text)))) {
    const head = Buffer.concat([Buffer.alloc(10), words(crc32(data), data.length, data.length, name.length)]);
    directory = Buffer.concat([
      directory,
      words(0x02014b50),
      Buffer.alloc(2),
      head,
      Buffer.alloc(10),
      words(body.length),
      name,
    ]);
    body = Buffer.concat([body, words(0x04034b50), head, name, data]);
  }
  return Buffer.concat([
    body,
    directory,
    words(0x06054b50, 0, files.length * 0x10001, directory.length, body.length),
    Buffer.alloc(2),
  ]);
}
