// What the base template loads before any module.

declare const htmx: {
  ajax(verb: string, url: string, context?: Element | string | object): Promise<void>;
  process(node: Element): void;
  trigger(node: Element | string, event: string, detail?: object): boolean;
};
