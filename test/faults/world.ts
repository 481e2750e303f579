import assert from 'node:assert/strict';
import { vi } from 'vitest';
import { readConnection } from '../../shared/connections/store.ts';
import { oktaConnector } from '../../shared/connectors/okta/connector.ts';
import { SourceError } from '../../shared/connectors/source-error.ts';
import * as bridgeClient from '../../shared/publishing/bridge-client.ts';
import { tick } from '../../shared/sync/scheduler.ts';
import { readSyncState } from '../../shared/sync/sync-state.ts';
import { HOUR, MINUTE, SECOND } from '../../shared/time.ts';
import { startBridgeDouble } from '../support/bridge-double.ts';
import { memoryApi, runMessage } from '../support/memory-api.ts';
import { memoryServices } from '../support/memory-services.ts';
import { Auditor } from './auditor.ts';
import { ModelSource } from './model-source.ts';
import { Processes } from './processes.ts';

const TIME_LIMITS = { sync: 15 * MINUTE, event: MINUTE };
/** A sync worker with no more time than it keeps for the commit hands over after every page. */
export const NO_TIME_TO_READ = 4 * MINUTE;
const MAX_REST = 60;

function fill(source) {
  const groups = [source.writeGroup(), source.writeGroup(), source.writeGroup()];
  for (let index = 0; index < 10; index++) source.set(`members/${groups[index % 3]}/${source.writeUser()}`, true);
}

/** A connection to a model source, a bridge, and workers that move only when the test moves them. */
export class World {
  isBridgeDown = false;

  static async start({ lag = 0, isLarge = false } = {}) {
    // Heartbeats fire only when a test says so.
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const world = new World();
    const services = memoryServices({ now: Date.parse('2026-03-02T08:00:00Z'), retentionDays: 1 });
    const source = Object.assign(new ModelSource(services.clock), { lag, padding: isLarge ? 'x'.repeat(6000) : 'x' });
    fill(source);
    services.clock.advance(HOUR);
    vi.spyOn(oktaConnector, 'open').mockImplementation((context) => source.open(context));
    const api = memoryApi(services);
    const view = await api.connect({
      provider: 'okta',
      configuration: { domain: 'http://127.0.0.1:1', guard: { min_removed: 2 } },
      credentials: { api_token: 'never-sent' },
    });
    const connection = await readConnection(services, view.id);
    const auditor = new Auditor(services, connection, source);
    const [bridge, processes] = [await startBridgeDouble(api), new Processes(services)];
    // Not over HTTP, so that a post waits for its turn like any other call.
    vi.spyOn(bridgeClient, 'postUpdate').mockImplementation(async ({ clock }, _bridge, update) => {
      await clock.sleep(0);
      if (world.isBridgeDown) throw new SourceError('unavailable', 'The bridge is down.');
      bridge.updates.push({ entries: structuredClone(update.entries) });
    });
    return Object.assign(world, { services, source, api, view, id: view.id, connection, auditor, bridge, processes });
  }

  async close() {
    vi.useRealTimers();
    vi.restoreAllMocks();
    await this.bridge.close();
  }

  state() {
    return readSyncState(this.services, this.id);
  }

  advance(milliseconds: number) {
    this.services.clock.advance(milliseconds);
    this.processes.killOverdue();
  }

  dueMessages() {
    const { queues, clock } = this.services;
    return queues.messages.filter(({ queue, dueAt }) => queue in TIME_LIMITS && dueAt <= clock.now());
  }

  remove(message) {
    const { messages } = this.services.queues;
    messages.splice(messages.indexOf(message), 1);
  }

  /** As with SQS, a message whose worker fails comes back later. */
  receive(message, lambdaTime?: number) {
    const { queues, clock } = this.services;
    const timeLimit = TIME_LIMITS[message.queue];
    const again = { ...message, dueAt: clock.now() + timeLimit + 30 * SECOND };
    const onFailure = () => queues.messages.push(again);
    return this.processes.start((services) => runMessage(services, message, lambdaTime), { timeLimit, onFailure });
  }

  async step(process, fate = 'works', index = 0) {
    const call = process.instance.waiting[index];
    this.services.clock.advance(5);
    await this.processes.step(process, fate, index);
    const tookEffect = fate !== 'throttled' && fate !== 'killed before';
    if (call.port === 'table' && call.isWrite && tookEffect) await this.auditor.afterWrite(...call.parameters);
  }

  /** Runs every worker to its end, and every message that is due. `fateOf` decides on each call. */
  async work({ fateOf = () => 'works', lambdaTime } = {}) {
    for (;;) {
      const [process] = this.processes.running;
      if (process) {
        await this.step(process, fateOf(process.instance.waiting[0]));
        continue;
      }
      const [message] = this.dueMessages();
      if (!message) return;
      this.remove(message);
      await this.receive(message, lambdaTime);
    }
  }

  /** Lets the scheduler's minutes pass, with no fault and no help, until no run and no event is waiting. */
  async rest() {
    for (let minute = 0; minute < MAX_REST; minute++) {
      await tick(this.services);
      await this.work();
      const events = await this.services.table.query(`event#${this.id}`);
      if ((await this.state()).queue.length === 0 && events.every(({ value }) => value.status !== 'queued')) return;
      this.advance(MINUTE);
    }
    assert.fail(`A run or an event is still waiting after ${MAX_REST} minutes`);
  }

  async trigger(mode: string) {
    return (await this.api.call('POST', `/connections/${this.id}/trigger-sync?mode=${mode}`)).body.run_id;
  }

  async runs() {
    return (await this.api.call('GET', `/connections/${this.id}/sync-runs`)).body;
  }

  async sync(mode: string) {
    await this.trigger(mode);
    await this.work();
    return (await this.runs())[0];
  }

  /** The API and the engine must both hold exactly what the source does. */
  async assertConverged() {
    const { source } = this;
    const data = await this.api.data(this.id);
    const active = source.ids('users').filter((id) => source.get(`users/${id}`).active);
    const membersOf = (group) =>
      source
        .ids(`members/${group}`)
        .filter((id) => active.includes(id))
        .sort();
    const byId = (ids, pick) => Object.fromEntries(ids.map((id) => [id, pick(id)]));
    assert.deepEqual(
      byId(Object.keys(data.users), (id) => data.users[id].attributes.title),
      byId(active, (id) => source.get(`users/${id}`).title),
    );
    assert.deepEqual(
      byId(Object.keys(data.groups), (id) => [data.groups[id].name, data.groups[id].members]),
      byId(source.ids('groups'), (id) => [source.get(`groups/${id}`), membersOf(id)]),
    );
    await this.bridge.deliver();
    assert.deepEqual(this.bridge.held(this.view), data);
  }
}
