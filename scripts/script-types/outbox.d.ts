// The types of static/js/card/outbox.js, which is not checked itself.

export class Outbox<Entry, Reply> {
  constructor(key: string, url: string, on: { onChange(): void; onSaved(reply: Reply): void });
  trouble: string;
  readonly entries: Entry[];
  readonly unsent: Entry[];
  add(entry: object): void;
  forget(stamp: string | undefined): void;
  send(): Promise<void>;
}
