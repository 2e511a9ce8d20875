// Uses the page as a person does: by what its controls say, and by tapping the map.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { until } from "./harness.js";

const axeSource = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const press = (scope, name) => button(scope, name).click();
export const panel = (page) => page.locator("section.panel");
export const sees = (scope, text) => scope.getByText(text).first().waitFor();
export const statusSays = (page, text) => sees(page.locator("header"), text);

export async function fromMenu(page, name) {
  await press(page, "Menu");
  await press(panel(page), name);
  await page.getByRole("heading", { name: "Menu" }).waitFor({ state: "detached" });
  await panel(page).waitFor();
}

export const closePanel = (page) => press(page.locator(".panel-head"), "Close");
export const mapDrawn = (page) => page.locator('.map[data-state="drawn"]').waitFor();

/** The point of the screen that lies at an offset from the map's centre. */
export async function onMap(page, dx = 0, dy = 0) {
  await mapDrawn(page);
  // The canvas follows its frame a moment after a panel has opened.
  await page.waitForFunction(() => {
    const [map, canvas] = [document.querySelector(".map"), document.querySelector(".map canvas")];
    return map.clientWidth === canvas.clientWidth && map.clientHeight === canvas.clientHeight;
  });
  const { x, y, width, height } = await page.locator(".map").boundingBox();
  return [x + width / 2 + dx, y + height / 2 + dy];
}

export const tapMap = async (page, dx, dy) => page.touchscreen.tap(...(await onMap(page, dx, dy)));
export const clickMap = async (page, dx, dy) => page.mouse.click(...(await onMap(page, dx, dy)));

export async function dragOnMap(page, from, to) {
  await page.mouse.move(...(await onMap(page, ...from)));
  await page.mouse.down();
  await page.mouse.move(...(await onMap(page, ...to)), { steps: 4 });
  await page.mouse.up();
}

/** Waits until the middle of the map has this many pixels of a colour. */
export const draws = (page, what, colour, pixels) =>
  until(`${what} to be drawn`, async () => {
    const [x, y] = await onMap(page, -140, -110);
    const shot = await page.screenshot({ clip: { x, y, width: 240, height: 200 } });
    const count = async ([png, colour]) => {
      const image = await createImageBitmap(new Blob([Uint8Array.from(atob(png), (c) => c.charCodeAt(0))]));
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
      context.drawImage(image, 0, 0);
      const { data } = context.getImageData(0, 0, image.width, image.height);
      return data.filter((_, i) => i % 4 === 0 && colour.every((part, j) => data[i + j] === part)).length;
    };
    return (await page.evaluate(count, [shot.toString("base64"), colour])) >= pixels;
  });

/** Fills in the plain form on a page without WebGL, where the place is typed. */
export async function addPlace(page, name, [lon, lat] = [20, 10]) {
  await press(page, "Add here");
  await page.getByLabel("Latitude").fill(String(lat));
  await page.getByLabel("Longitude").fill(String(lon));
  await page.getByLabel("Name").fill(name);
  await press(page, "Save");
}

/** Waits until a tab's own peer finds features that pass `test`, and gives them. */
export const stored = (page, what, test) =>
  until(what, async () => {
    const { features } = await page.evaluate(() => window.quadring.query({ bbox: [-180, -90, 180, 90] }));
    return test(features) && features;
  });

/** The texts in one column of the table. */
export async function column(page, name) {
  const index = (await page.locator("thead tr > *").allInnerTexts()).indexOf(name);
  return page.locator(`tbody tr > :nth-child(${index + 1})`).allInnerTexts();
}

/** Fails on any axe-core finding, small target or sideways overflow. With SCREENSHOTS=DIR it also saves a picture. */
export async function review(page, name) {
  if (await page.evaluate(() => !window.axe)) await page.evaluate(`(() => { ${axeSource} })()`);
  const faults = await page.evaluate(async () => {
    const { violations } = await window.axe.run({ resultTypes: ["violations"], preload: false });
    const small = [...document.querySelectorAll("button, input, select, textarea, summary, a.button, li > a")]
      .filter((control) => control.checkVisibility())
      .filter((control) => {
        const { width, height } = (control.closest("label") ?? control).getBoundingClientRect();
        return Math.min(width, height) < 43.5;
      });
    const spilling = [...document.querySelectorAll(".panel-body, .dock, .header")].filter(
      (box) => box.scrollWidth > box.clientWidth,
    );
    return [
      ...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
      ...small.map((control) => `under 44 px: ${control.outerHTML}`),
      ...spilling.map((box) => `overflows: ${box.className}`),
    ];
  });
  if (process.env.SCREENSHOTS) {
    await page.waitForTimeout(1000);
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  }
  assert.deepEqual(faults, [], `faults in ${name}`);
}
