// The dialog that splits a belief between grades or levels.

import { byId, element } from "../dom.js";

export class Split {
  #dialog = byId("split");

  sliders = [];

  #draw({ grades, levels }) {
    const parts = grades.length ? grades : levels.map(({ value, label }) => ({ grade: value, name: label || value }));
    byId("split-title").textContent = `Split your belief between ${grades.length ? "grades" : "levels"}`;
    this.#dialog.querySelector("form > div").replaceChildren();
    this.sliders = parts.toReversed().map(({ grade, name }) => {
      const slider = Object.assign(element("input"), { type: "range", id: `split-${grade}`, min: 0, max: 100, step: 5, value: 0 });
      const line = element("div", "", "field");
      line.append(Object.assign(element("label", name), { htmlFor: slider.id }), slider, element("span", "", "num"));
      this.#dialog.querySelector("form > div").append(line);
      slider.dataset.grade = grade;
      slider.addEventListener("input", () => this.#show(slider));
      return slider;
    });
  }

  #show(moved) {
    const total = () => this.sliders.reduce((sum, { value }) => sum + Number(value), 0);
    if (moved && total() > 100) moved.value -= total() - 100;
    for (const slider of this.sliders) slider.nextSibling.textContent = `${slider.value}%`;
    byId("split-rest").textContent = total() < 100 ? `The other ${100 - total()}% counts as “can't say”.` : "That is 100%.";
    this.#dialog.querySelector("[value=save]").disabled = total() === 0;
  }

  /** Resolves to the belief, or to "" if the dialog is cancelled. */
  ask(factor) {
    this.#draw(factor);
    this.#show();
    this.#dialog.returnValue = "";
    this.#dialog.showModal();
    return new Promise((resolve) => {
      this.#dialog.onclose = () => {
        const parts = this.sliders.toReversed().filter(({ value }) => value > 0);
        resolve(this.#dialog.returnValue && parts.map(({ dataset, value }) => `${dataset.grade}:${value / 100}`).join(" "));
      };
    });
  }
}
