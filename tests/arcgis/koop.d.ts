// Koop ships no types. These are the parts of it that the check uses.
declare module "@koopjs/koop-core" {
  import type { RequestListener } from "node:http";

  export default class Koop {
    constructor(options: { logLevel: string });
    register(plugin: { type: "provider"; name: string; version: string; Model: new () => object }): void;
    server: RequestListener;
  }
}
