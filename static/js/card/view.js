// Draws the card.

import { byId, element } from "../dom.js";

/** The facts that each factor's rating rests on. */
const ASKED_ABOUT = { severity: ["effect"], occurrence: ["cause", "occurrence"], detection: ["cause", "detection", "response"] };

/** With the labels of `levels` in place of their values. */
export function inWords(belief, levels = []) {
  const label = (value) => levels.find((level) => level.value === value)?.label || value;
  return { "": "skipped", "?": "can't say" }[belief] ?? belief.replace(/(?<![:\d.])[\d.]+/g, label);
}

function drawScale({ grades, levels }, factor) {
  const scale = byId("scale");
  if (scale.dataset.factor === factor) return;
  scale.dataset.factor = factor;
  scale.classList.toggle("ungraded", !grades.length);
  scale.replaceChildren();
  for (const { value, label, text } of levels.toReversed()) {
    const { grade, name = "", band } = grades.find(({ band: [low, high] }) => low <= value && value <= high) ?? {};
    if (band?.[1] === Number(value)) {
      const button = Object.assign(element("button", grade, "grade"), { value: grade, title: name, ariaLabel: `${grade}, ${name}` });
      button.style.gridRow = `span ${band[1] - band[0] + 1}`;
      scale.append(button);
    }
    const line = Object.assign(element("button", "", "score"), { value });
    const words = element("span", text || (label ? "" : name));
    if (label) words.prepend(element("strong", `${label} `));
    line.append(element("b", value), words);
    scale.append(line);
  }
}

function drawFacts({ factor, effect, cause, controls }) {
  const all = { effect: ["Effect", effect], cause: ["Cause", cause], ...controls };
  const facts = Object.entries(all).filter(([, [, text]]) => text).map(([name, [title, text]]) => {
    const fact = element("div", "", ASKED_ABOUT[factor]?.includes(name) ? "asked" : "");
    fact.append(element("dt", title), element("dd", text));
    return fact;
  });
  byId("facts").replaceChildren(...facts);
}

/** From a second round on: the member's own answer, everyone's, and the others' reasons. */
function drawEarlier(earlier, levels) {
  byId("earlier").hidden = !earlier;
  if (!earlier) return;
  const { own, spread, reasons } = earlier;
  const said = ([belief, reason]) => [element("b", inWords(belief, levels)), reason && `: ${reason}`];
  const item = (...parts) => {
    const line = element("li");
    line.append(...parts);
    return line;
  };
  byId("earlier-own").replaceChildren(...(own ? ["You said ", ...said(own)] : ["You gave no rating."]));
  byId("earlier-spread").replaceChildren(...spread.map(([belief, members]) => item(`${members} said `, element("b", inWords(belief, levels)))));
  byId("earlier-reasons").replaceChildren(...reasons.map((each) => item(...said(each))));
}

function hintFor(question, range, levels) {
  if (range) return range.length ? `From ${inWords(range[0], levels)} to…? Tap the other end.` : "Tap the two ends of your range.";
  const yours = question.answered ? `Your answer: ${question.belief === null ? "given" : inWords(question.belief, levels)}.` : "";
  return question.open ? yours : `This round is closed. ${yours}`;
}

export function drawQuestion(config, question, range) {
  const { factor } = question;
  const asking = config.factors[factor];
  const ask = { before: asking.question, after: `After the action: ${asking.question.toLowerCase()}` }[config.stage];
  byId("place").textContent = [question.ref, question.step, question.round > 1 && `round ${question.round}`].filter(Boolean).join(" · ");
  byId("mode").textContent = question.mode || "(unnamed failure mode)";
  byId("ask").textContent = ask ?? `How much does ${asking.name} matter for this row?`;
  byId("hint").textContent = hintFor(question, range, asking.levels);
  byId("hint").hidden = !byId("hint").textContent;
  drawFacts(question);
  drawEarlier(question.earlier, asking.levels);
  drawScale(asking, factor);
  for (const button of byId("scale").children) {
    button.ariaPressed = button.value === (range ? range[0] : question.belief);
    button.disabled = !question.open;
  }
  for (const button of byId("more").querySelectorAll(":not([data-do=back], [data-do=skip])[data-do]")) button.disabled = !question.open;
  byId("more").querySelector("[data-do=range]").ariaPressed = Boolean(range);
  byId("more").querySelector("[data-do=skip]").textContent = question.answered || !question.open ? "Next" : "Skip";
}

function restingText({ state: { closed, open, owed }, following }) {
  if (closed) return ["This session is closed", "Thank you for rating."];
  if (!open) return ["The round is revealed", "If there is another round, it appears here."];
  if (owed && following) return ["Waiting for the facilitator", "Your card moves on when they do."];
  if (owed) return ["More questions are waiting", "They load as soon as there is a connection."];
  return ["You have answered everything", "You can change your ratings until they are revealed."];
}

export function drawFrame(deck, outbox, last) {
  const { open, owed, led } = deck.state;
  const unsent = outbox.unsent.length;
  byId("tally").textContent = open ? `${open - owed} of ${open} answered` : "";
  Object.assign(byId("progress"), { max: open || 1, value: open ? open - owed : 1 });
  byId("following").hidden = !led.length;
  const state = unsent ? (outbox.trouble ? `${unsent} unsent, kept on this device` : "Sending…") : last;
  Object.assign(byId("sent"), { textContent: state, className: unsent && outbox.trouble ? "tag warn" : "" });
  byId("question").hidden = !deck.current;
  byId("resting").hidden = Boolean(deck.current) || !deck.loaded;
  const [title, text] = restingText(deck);
  byId("resting").querySelector("h2").textContent = title;
  byId("resting").querySelector("p").textContent = text;
  byId("resting").querySelector("[data-do=ahead]").hidden = !(owed && deck.following);

  const refused = outbox.entries.filter((entry) => entry.problem).map(({ stamp, belief, problem }) => {
    const notice = Object.assign(element("p", `Not saved (${inWords(belief)}): ${problem} `, "notice error"), { role: "alert" });
    notice.append(Object.assign(element("button", "OK", "small"), { value: stamp }));
    return notice;
  });
  if (refused.length !== byId("refused").children.length) byId("refused").replaceChildren(...refused);
}
