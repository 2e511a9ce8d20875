/** Decides which of a form's questions are asked, given the answers so far. */

import type { Field, ShowIf } from "../api.ts";

export const hasChoices = ({ type }: Field) => type === "choice" || type === "multiple";

/** The answers that can be picked, for a question that is not typed into. */
export function optionsOf(field: Field): (string | boolean)[] | undefined {
  if (field.type === "boolean") return [true, false];
  if (!hasChoices(field)) return undefined;
  return [...new Set(field.choices?.map((choice) => choice.trim()).filter(Boolean))];
}

/** What a condition can ask of this question. The first is the likeliest. */
export function opsFor({ type }: Field): [ShowIf["op"], ...ShowIf["op"][]] {
  if (type === "number") return [">=", ">", "<=", "<", "is", "isNot", "answered", "unanswered"];
  return type === "date" || type === "photo" ? ["answered", "unanswered"] : ["is", "isNot", "answered", "unanswered"];
}

export const takesValues = (op: ShowIf["op"]) => op !== "answered" && op !== "unanswered";

/** One answer, several or none, as a list. */
export const listOf = (answer: unknown): unknown[] => [answer ?? []].flat().filter((part) => part !== "");

/** As in ODK, "is not" holds while there is no answer, and no comparison of numbers does. */
export function holds({ op, values = [] }: ShowIf, answer: unknown): boolean {
  const given = listOf(answer);
  const [number, limit] = [Number(given[0]), Number(values[0])];
  const among = values.some((value) => given.includes(value));
  return {
    is: among,
    isNot: !among,
    answered: given.length > 0,
    unanswered: given.length === 0,
    "<": number < limit,
    "<=": number <= limit,
    ">": number > limit,
    ">=": number >= limit,
  }[op];
}

/** A hidden question counts as unanswered, so those that depend on its answer go with it. */
export function shownAmong(fields: Field[], answerTo: (field: Field) => unknown): Field[] {
  const answers = new Map<string, unknown>();
  return fields.filter((field) => {
    const shown = (field.showIf ?? []).every((condition) => holds(condition, answers.get(condition.question)));
    if (shown) answers.set(field.name, answerTo(field));
    return shown;
  });
}
