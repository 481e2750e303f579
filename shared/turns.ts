/** Orders work within one process, to spare conditional writes that would only collide. Never relied on for safety. */
export class Turns {
  readonly #last = new Map<number, Promise<unknown>>();
  readonly #waiting = new Map<number, Promise<unknown>>();

  /** Runs `work` once the work before it under the same key has ended. */
  take<T>(key: number, work: () => Promise<T>): Promise<T> {
    const result = (this.#last.get(key) ?? Promise.resolve()).then(work);
    const ended = result
      .catch(() => {})
      .then(() => {
        if (this.#last.get(key) === ended) this.#last.delete(key);
      });
    this.#last.set(key, ended);
    return result;
  }

  /** The same for work that catches up with everything: callers share the turn that has not yet begun. */
  share<T>(key: number, work: () => Promise<T>): Promise<T> {
    const waiting =
      (this.#waiting.get(key) as Promise<T> | undefined) ??
      this.take(key, () => {
        this.#waiting.delete(key);
        return work();
      });
    this.#waiting.set(key, waiting);
    return waiting;
  }
}
