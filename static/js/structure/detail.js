// The side panel's forms and buttons. Each names its command in `data-do`.

import { hit, make, messageOf } from "../grid/nodes.js";
import { Refusal } from "../http.js";
import { redraw, run, say, send, setQuery } from "./page.js";

/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Field */

export const pickedPart = () => document.getElementById("detail")?.dataset.at ?? "";

/** @param {HTMLFormElement} form */
const fieldsOf = (form) => /** @type {Field[]} */ ([...form.querySelectorAll("[name]")]);

/**
 * What it holds now, and what the server drew or last took.
 * @param {Field} field
 */
function valuesOf(field) {
  if (field instanceof HTMLSelectElement) {
    const drawn = [...field.options].find((option) => option.defaultSelected) ?? field.options[0];
    return [field.value, field.dataset.seen ?? drawn.value];
  }
  if (field instanceof HTMLInputElement && field.type === "checkbox") {
    return [field.checked, field.defaultChecked];
  }
  return [field.value, field.dataset.seen ?? field.defaultValue];
}

/** @param {HTMLFormElement} form */
function commandOf(form) {
  const { dirty: _, ...named } = form.dataset;
  /** @type {Record<string, unknown>} */
  const command = { at: form.closest("#detail")?.getAttribute("data-at"), ...named };
  /** @type {Record<string, unknown>[]} */
  const [values, seen] = [{}, {}];
  for (const field of fieldsOf(form)) {
    const [value, drawn] = valuesOf(field);
    if ("argument" in field.dataset) command[field.name] = value;
    else if (value !== drawn || named.do === "add") {
      values[field.name] = value;
      seen[field.name] = drawn;
    }
  }
  return { ...command, values, seen };
}

/**
 * What was typed stays. After a conflict, saving again replaces the other value.
 * @param {HTMLFormElement} form
 * @param {unknown} error
 */
function showRefusal(form, error) {
  let text = messageOf(error);
  const { theirs, field: name } = error instanceof Refusal ? error.body : {};
  if (theirs !== undefined) {
    text = `Someone else changed this to “${theirs}”. Save again to replace that.`;
    const field = fieldsOf(form).find((each) => each.name === `${name}`.split(".")[0]);
    if (field) field.dataset.seen = theirs;
  }
  form.dataset.dirty = "";
  form.append(make("p", { className: "problem", role: "alert" }, text));
  if (!form.isConnected) say(text, true);
}

/**
 * @param {HTMLFormElement} form
 * @returns {Promise<boolean>} Whether it is saved.
 */
async function save(form) {
  form.querySelector(".problem")?.remove();
  const command = commandOf(form);
  delete form.dataset.dirty;
  form.ariaBusy = "true"; // news must not replace it before the answer is known
  try {
    await send(command);
  } catch (error) {
    showRefusal(form, error);
    return false;
  } finally {
    form.ariaBusy = null;
  }
  // What was typed since then is saved next, against what has just been stored.
  for (const field of fieldsOf(form)) {
    if (field.name in command.values) field.dataset.seen = `${command.values[field.name]}`;
  }
  if (form.closest("[data-closes]")) setQuery({ at: null });
  return true;
}

/** Before another part is picked. A refusal keeps this one on screen. */
export async function saveWhatIsTyped() {
  const forms = document.querySelectorAll("#detail form[data-dirty]:has(.saves)");
  const saved = await Promise.all([...forms].map((f) => f instanceof HTMLFormElement && save(f)));
  if (saved.length && !saved.includes(false)) redraw();
  return !saved.includes(false);
}

/** @param {HTMLElement} button */
function press(button) {
  const { other, ...named } = button.dataset;
  const up = button.closest("[data-side]")?.getAttribute("data-side") === "up";
  const own = pickedPart();
  const ends = up ? { at: own, to: other } : { at: other, to: own, as_cause: true };
  run({ ...named, ...(other ? ends : { at: own }) });
}

export function watchDetail() {
  let timer = 0;
  document.addEventListener("input", (event) => {
    const { target } = event;
    const form = hit(event, "#detail form");
    if (form) form.dataset.dirty = "";
    else if (target instanceof HTMLInputElement && target.matches("#detail [type=search]")) {
      setQuery({ [target.name]: target.value });
      clearTimeout(timer);
      timer = setTimeout(redraw, 200, true);
    }
  });
  document.addEventListener("submit", async (event) => {
    const form = event.target;
    if (!(form instanceof HTMLFormElement && form.dataset.do)) return;
    event.preventDefault();
    if (await save(form)) redraw();
  });
  document.addEventListener("keydown", (event) => {
    const box = hit(event, "#detail textarea");
    if (!box || event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    box.closest("form")?.requestSubmit();
  });
  document.addEventListener("click", async (event) => {
    const way = hit(event, "[data-suggests]");
    const box = way?.closest("form")?.querySelector("input");
    if (way && box) {
      box.value = way.dataset.suggests ?? "";
      box.select();
      box.dispatchEvent(new Event("input", { bubbles: true }));
    }
    const button = hit(event, "button[data-do]");
    if (button && (await saveWhatIsTyped())) press(button);
  });
  addEventListener("beforeunload", (event) => {
    if (document.querySelector("#detail form[data-dirty]")) event.preventDefault();
  });
}
