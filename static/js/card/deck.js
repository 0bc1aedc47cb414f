// The member's questions, and which one is up.

import { request } from "../http.js";

const waits = (question) => question.open && !question.answered;

export class Deck {
  state = { questions: [], led: [], start: 0, total: 0, open: 0, owed: 0 };
  /** The id of the question on the card, or null while resting. */
  at = null;
  follow = true;
  loaded = false;
  /** Answers given on this page: a reply that was under way may not have them yet. */
  #given = [];
  #trail = [];
  #asked = 0;

  constructor(as, outbox) {
    this.as = as;
    this.outbox = outbox;
  }

  get current() {
    return this.state.questions.find(({ id }) => id === this.at);
  }

  get following() {
    return this.follow && this.state.led.length > 0;
  }

  async load(query) {
    const number = ++this.#asked;
    const settled = this.#given.filter((answer) => answer.saved);
    const state = await request(`questions?${new URLSearchParams({ as: this.as, ...query })}`);
    if (number !== this.#asked) return;
    this.state = state;
    this.loaded = true;
    this.#given = this.#given.filter((answer) => !settled.includes(answer));
    [...this.#given, ...this.outbox.unsent].forEach((answer) => this.#note(answer));
  }

  saved(answer) {
    this.#given.push({ ...answer, saved: true });
  }

  record(answer) {
    this.outbox.add(answer);
    this.#note(answer);
  }

  #note({ question: id, round, belief, reason }) {
    const question = this.state.questions.find((each) => each.id === id && each.round === round);
    if (!question?.open) return;
    if (!question.answered) this.state.owed -= 1;
    Object.assign(question, { answered: true, belief, reason });
  }

  /** The next question that waits: of the facilitator's row, or else from here on, or earlier. */
  #due(after) {
    const due = this.state.questions.filter((each) => waits(each) && (!this.following || this.state.led.includes(each.id)));
    return (due.find(({ id }) => id > after) ?? due[0])?.id ?? null;
  }

  async advance() {
    const from = this.at;
    if (from !== null) this.#trail.push(from);
    this.at = this.#due(from ?? 0);
    const beyond = this.at === null && this.state.owed > 0 && !this.following;
    if (beyond) {
      await this.load({}).catch(() => {});
      this.at ??= this.#due(0);
    }
  }

  async back() {
    const first = this.state.questions[0]?.id;
    if (this.at === first && this.state.start > 0) await this.load({ at: first }).catch(() => {});
    const { questions } = this.state;
    const earlier = questions.findLast(({ id }) => this.at === null || id < this.at);
    const last = this.#trail.pop();
    this.at = (questions.find(({ id }) => id === last) ?? earlier)?.id ?? this.at;
  }

  /** After news from the facilitator. Someone who is looking at an open question is left there. */
  async refresh() {
    const [led, was] = [String(this.state.led), this.current?.open];
    await this.load(this.at === null ? (this.follow ? { follow: "" } : {}) : { at: this.at });
    const moved = this.following && String(this.state.led) !== led;
    if (moved && !this.state.questions.some(({ id }) => id === this.state.led.at(-1))) await this.load({ follow: "" });
    if (moved || !this.current || (was && !this.current.open)) {
      if (this.at !== null) this.#trail.push(this.at);
      this.at = this.#due(moved ? 0 : (this.at ?? 0));
    }
  }
}
