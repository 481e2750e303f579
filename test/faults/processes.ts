import { setImmediate as nextTurn } from 'node:timers/promises';

const PORTS = {
  table: ['get', 'query', 'put', 'delete'],
  auditTable: ['put'],
  blobs: ['get', 'list', 'put', 'delete'],
  secrets: ['read', 'readStackSecret'],
  queues: ['send'],
};
const WRITES = new Set(['put', 'delete', 'send']);

class InjectedFault extends Error {}

/** One Lambda instance, with caches of its own. Each call that it makes waits until the test lets it through. */
function newInstance(shared) {
  const instance = { waiting: [], onChange: () => {} };
  const hold = (call) =>
    new Promise((resolve, reject) => {
      instance.waiting.push({ ...call, resolve, reject });
      instance.onChange();
    });
  const heldPort = (port: string, methods: string[]) =>
    Object.fromEntries(
      methods.map((method) => [
        method,
        (...parameters) =>
          hold({ port, parameters, isWrite: WRITES.has(method), perform: () => shared[port][method](...parameters) }),
      ]),
    );
  instance.services = {
    ...shared,
    ...Object.fromEntries(Object.entries(PORTS).map(([port, methods]) => [port, heldPort(port, methods)])),
    clock: { now: shared.clock.now, sleep: () => hold({ port: 'clock', perform: async () => {} }) },
  };
  return instance;
}

/** Invocations that run side by side over the same services, one call at a time, in the order that the test picks. */
export class Processes {
  running = [];
  /** What invocations threw, besides the faults that they were given. */
  errors = [];
  #shared;
  #warm = [];

  constructor(shared) {
    this.#shared = shared;
  }

  /** `onFailure` is called if the invocation throws or is killed. */
  async start(work, { timeLimit = Infinity, onFailure = () => {} } = {}) {
    const instance = this.#warm.pop() ?? newInstance(this.#shared);
    const process = { instance, onFailure, deadline: this.#shared.clock.now() + timeLimit };
    this.running.push(process);
    work(instance.services)
      .catch((error) => {
        if (!(error instanceof InjectedFault)) this.errors.push(error);
        onFailure();
      })
      .then(() => {
        this.#end(process);
        if (instance.waiting.length === 0) this.#warm.push(instance);
        instance.onChange();
      });
    await this.#untilWaiting(process);
  }

  /** Its calls are never answered, so not even a `finally` runs. */
  kill(process) {
    this.#end(process);
    process.onFailure();
  }

  killOverdue() {
    for (const process of this.running.filter(({ deadline }) => deadline < this.#shared.clock.now()))
      this.kill(process);
  }

  /** Lets one waiting call meet its fate: `works`, `throttled`, `times out` (after its effect), `killed before` or `killed after`. */
  async step(process, fate = 'works', index = 0) {
    const [call] = process.instance.waiting.splice(index, 1);
    const takesEffect = fate !== 'throttled' && fate !== 'killed before';
    const [outcome] = takesEffect ? await Promise.allSettled([call.perform()]) : [];
    if (fate.startsWith('killed')) return this.kill(process);
    if (fate !== 'works' && call.port !== 'clock') call.reject(new InjectedFault(fate));
    else if (outcome?.status === 'rejected') call.reject(outcome.reason);
    else call.resolve(outcome?.value);
    await this.#untilWaiting(process);
  }

  #end(process) {
    this.running = this.running.filter((other) => other !== process);
  }

  async #untilWaiting(process) {
    await nextTurn();
    while (this.running.includes(process) && process.instance.waiting.length === 0) {
      await new Promise((resolve) => {
        process.instance.onChange = resolve;
      });
    }
  }
}
