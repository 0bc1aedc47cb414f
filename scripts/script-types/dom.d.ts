// The types of static/js/dom.js, which is not checked itself.

/** For ids that the page's template always has. */
export function byId(id: string): HTMLElement;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  text?: string,
  className?: string,
): HTMLElementTagNameMap[Tag];
