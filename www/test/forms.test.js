// An organiser builds a form and imports one; a citizen fills it in on a phone.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { joined, phone, startBrowser, startRelay, until } from "./harness.js";
import { asked, create, draftKept, tap } from "./street.js";
import { button, closePanel, column, fromMenu, panel, press, review, sees, stored } from "./visit.js";
import { workbook } from "./workbook.js";

const trees = { id: "trees", name: "Trees", colour: "#1b9e77", fields: [{ name: "Species", type: "text" }] };

let relay, browser, organiser, citizen;
const question = (number) => organiser.getByRole("group", { name: `Question ${number}`, exact: true });
const labels = () =>
  organiser.getByLabel("Label", { exact: true }).evaluateAll((inputs) => inputs.map(({ value }) => value));
const choices = (number) => question(number).getByLabel("Choices, one a line");
const invalid = () => citizen.locator("input:invalid, select:invalid").count();
const answers = ({ properties: { time, ...rest } }) => rest;
const upload = (name, buffer) =>
  organiser.getByLabel("Import an XLSForm").setInputFiles({ name, mimeType: "application/octet-stream", buffer });

async function edit() {
  await fromMenu(organiser, "Map settings");
  await panel(organiser).getByText("Trees", { exact: true }).click();
}

async function addQuestion(number, label, type) {
  await press(organiser, "Add a question");
  await question(number).getByLabel("Label").fill(label);
  await question(number).getByLabel("Answer").selectOption(type);
  await question(number).locator("summary").click();
  return question(number);
}

/** The new title tells when the citizen has the new form. */
async function publish(title) {
  await organiser.getByLabel("Title").fill(title);
  await press(organiser, "Save");
  await until("the new form", async () => (await citizen.title()) === title);
}

async function begin() {
  await tap(citizen, "Add here");
  await citizen.getByLabel("Latitude").fill("10");
  await citizen.getByLabel("Longitude").fill("20");
}

before(async () => {
  relay = await startRelay();
  browser = await startBrowser();
  organiser = await browser.open(relay.url, { ...phone, webgl: false });
  await create(organiser, { title: "Park", layers: [trees] });
  const { links } = await organiser.evaluate(() => window.quadring.info());
  citizen = await browser.open(relay.url + new URL(links.contributor).hash, { ...phone, webgl: false });
});

after(async () => {
  await relay.stop();
  await browser.close();
});

test("conditions follow a reworded question and choice, and an unfinished one stops the saving", async () => {
  await edit();
  await addQuestion(2, "Ill?", "Yes or no");
  const signs = await addQuestion(3, "Signs", "Several choices");
  await choices(3).fill("Fungus\nDead branches\nHoles");
  await signs.getByLabel("Required").check();
  await press(signs, "Add a condition");
  await press(organiser, "Save");
  await organiser.locator(".callout:focus", { hasText: "Choose the answer that shows this question" }).waitFor();
  await signs.getByRole("checkbox", { name: "Yes" }).check();

  const count = await addQuestion(4, "How many?", "Number");
  await count.getByLabel("Hint").fill("Count <i>all</i>");
  await count.getByRole("spinbutton", { name: "At least" }).pressSequentially("10.05");
  await count.getByRole("spinbutton", { name: "At most" }).fill("9");
  await sees(count, "No number fits this range");
  await count.getByRole("spinbutton", { name: "At least" }).fill("1");
  await count.getByLabel("Whole numbers only").check();
  await count.getByLabel("Required").check();
  await press(count, "Add a condition");
  await count.getByRole("checkbox", { name: "Holes" }).check();

  await question(2).getByLabel("Label").fill("");
  await question(2).getByLabel("Label").fill("Damaged?");
  await sees(signs, "Only if “Damaged?” is Yes");
  await choices(3).fill("Fungus\nDead branches");
  await sees(count, "Choose the answer that shows this question");
  await choices(3).fill("Holes\nFungus\nDead branches");
  await choices(3).fill("Bore holes\nFungus\nDead branches");
  await sees(count, "Only if “Signs” is Bore holes");
  await count.getByText("Only if “").scrollIntoViewIfNeeded();
  await review(organiser, "forms-editor");
});

test("a question moves, but never past one that it depends on", async () => {
  await press(question(3), "Move up");
  await sees(organiser, "“Signs” depends on “Damaged?”, so it has to come after it.");
  await press(question(1), "Move down");
  for (const number of [2, 3]) {
    await question(number).locator(":focus").waitFor();
    await organiser.keyboard.press("Enter");
  }
  await question(4).locator(":focus").waitFor();
  assert.deepEqual(await labels(), ["Damaged?", "Signs", "How many?", "Species"]);
  await organiser.getByLabel("Colour by").selectOption("Damaged?");
  await publish("Park trees");
});

test("a citizen is asked what the answers call for, also after a reload", async () => {
  await begin();
  assert.equal(await citizen.getByLabel("Fungus").count(), 0);
  await citizen.getByLabel("Yes").tap();
  await citizen.getByLabel("Fungus").waitFor();
  assert.equal(await invalid(), 1, "one of several is required");
  await citizen.getByLabel("Fungus").tap();
  await citizen.getByLabel("Bore holes").tap();
  await sees(citizen, "Count <i>all</i>");
  await sees(citizen, "From 1 to 9.");
  for (const wrong of ["0", "10", "2.5"]) {
    await citizen.getByLabel("How many?").fill(wrong);
    assert.equal(await invalid(), 1, wrong);
  }
  await citizen.getByLabel("How many?").fill("3");
  await review(citizen, "forms-phone");
  await draftKept(citizen);
  await citizen.reload();
  await joined(citizen);
  assert.equal(await citizen.getByLabel("How many?").inputValue(), "3");
  await tap(citizen, "Save");

  const [report] = await stored(organiser, "the report", (all) => all.length === 1);
  assert.deepEqual(answers(report), { "Damaged?": true, Signs: ["Bore holes", "Fungus"], "How many?": 3 });
  await button(citizen, "Edit").waitFor();
  assert.deepEqual((await citizen.locator(".facts dd").allInnerTexts()).slice(0, 3), [
    "Yes",
    "Bore holes; Fungus",
    "3",
  ]);
  await sees(organiser.getByRole("region", { name: "Legend" }), /^Yes$/);
  await press(organiser, "Table");
  await until("the table", async () => String(await column(organiser, "Signs")) === "Bore holes; Fungus");
  await closePanel(organiser);
});

test("an edit keeps what the form no longer allows, and drops what it hides", async () => {
  await edit();
  await choices(2).fill("Bore holes\nDead branches");
  await question(3).locator("summary").click();
  await question(3).getByRole("spinbutton", { name: "At most" }).fill("2");
  await question(3).getByRole("combobox", { name: "Comparison" }).selectOption("is not");
  assert.match(await asked(organiser, "accept", () => publish("Fewer")), /Signs › Fungus” is used by 1 report/);

  await tap(citizen, "Edit");
  await citizen.getByLabel("Species").fill("Oak");
  await tap(citizen, "Save");
  const [kept] = await stored(organiser, "the edit", ([one]) => one?.properties.Species);
  assert.deepEqual(answers(kept), {
    "Damaged?": true,
    Signs: ["Bore holes", "Fungus"],
    "How many?": 3,
    Species: "Oak",
  });

  await tap(citizen, "Edit");
  await citizen.getByRole("radio", { name: "No" }).tap();
  await citizen.getByLabel("How many?").fill("2");
  await tap(citizen, "Save");
  const [edited] = await stored(organiser, "the second edit", ([one]) => one && !one.properties.Signs);
  assert.deepEqual(answers(edited), { "Damaged?": false, "How many?": 2, Species: "Oak" });
  await button(citizen, "Edit").waitFor();
  await closePanel(citizen);
});

test("a broken form file is refused with its cause, and the edits so far stay", async () => {
  await edit();
  const removal = await asked(organiser, "accept", () => press(question(1), "Remove the question"));
  assert.match(removal, /“Signs” depends on this question/);
  await sees(question(1), "Hint and conditions");
  await upload("open.xlsx", workbook({ survey: "type|name\nbegin_group|g\ntext|a" }));
  await sees(organiser, 'open.xlsx: the group that begins in row 2 of the sheet "survey" has no end_group');
  assert.deepEqual(await labels(), ["Signs", "How many?", "Species"]);
});

test("an XLSForm is imported in the chosen language, once its losses have been named", async () => {
  const survey = `type|name|label::English|label::Deutsch|relevant|required
select_one ward|ward|Ward|Bezirk||yes
select_one yn|bin|A <b>bin</b>?|Ein <b>Eimer</b>?
begin_group|g|||\${bin} = 'y'
text|why|Why?|Warum?||yes
end_group
audio|sound|<img src=x>|<img src=x>
text|odd|Odd||today() > 1|yes`;
  const wards = Array.from({ length: 20 }, (_, i) => `ward|w${i}|Ward ${i}|Bezirk ${i}`).join("\n");
  const lists = `list_name|name|label::English|label::Deutsch\nyn|y|Yes|Ja\nyn|n|No|Nein\n${wards}`;
  await upload("bins.xlsx", workbook({ survey, choices: lists }));
  await organiser.getByLabel("Language of the form").selectOption("Deutsch");
  await sees(organiser, "4 questions are carried over");
  await sees(organiser.getByRole("region", { name: "Left out" }), "Row 7: <img src=x>");
  await sees(organiser.getByRole("region", { name: "Changed" }), "Row 8: Odd today() > 1");
  await sees(organiser, "A text is missing in this language");
  await review(organiser, "forms-import");
  await press(organiser, "Use these questions");
  await question(1).getByLabel("Label").fill("Stadtteil");
  await asked(organiser, "accept", () => publish("Bins"));

  await begin();
  await citizen.getByLabel("Stadtteil").selectOption("Bezirk 7");
  await sees(citizen, "Ein <b>Eimer</b>?");
  await citizen.getByLabel("Yes").tap();
  await citizen.getByLabel("Warum?").fill("Typed, then hidden");
  await citizen.getByLabel("Yes").tap();
  await citizen.getByLabel("Warum?").waitFor({ state: "detached" });
  await tap(citizen, "Save");
  const all = await stored(organiser, "the second report", ({ length }) => length === 2);
  assert.deepEqual(answers(all.find(({ properties }) => properties.ward)), { ward: "Bezirk 7" });
});
