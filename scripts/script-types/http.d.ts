// The types of static/js/http.js, which is not checked itself.

// biome-ignore lint/suspicious/noExplicitAny: each caller states the shape of its own reply.
type Json = any;

export class Refusal extends Error {
  constructor(status: number, body: Json);
  status: number;
  body: Json;
}

export class Unreachable extends Error {}

export function request(url: string | URL, body?: unknown): Promise<Json>;

export function pause(milliseconds: number): Promise<void>;
