import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  CreateSecretCommand,
  DeleteSecretCommand,
  GetSecretValueCommand,
  PutSecretValueCommand,
  SecretsManagerClient,
} from '@aws-sdk/client-secrets-manager';
import { LRUCache } from 'lru-cache';
import type { JsonObject } from '../json.ts';
import { MINUTE } from '../time.ts';
import { requiredVariable } from './environment.ts';
import { assertReadableFormat } from './format.ts';
import { ENVIRONMENT, STACK_SECRET_VARIABLES } from './names.ts';
import { FORMAT_VERSION, type SecretRef, type Secrets } from './ports.ts';

/** A version that was just written can take a moment to show. */
const READ_DELAYS = [100, 300, 900];
/** Lets a restored backup find the credentials of a connection deleted by mistake. */
const RECOVERY_DAYS = 7;

function isMissing(error: unknown): boolean {
  return (error as Error).name === 'ResourceNotFoundException';
}

function encode(value: JsonObject): string {
  return JSON.stringify({ format: FORMAT_VERSION, value });
}

export function secretsManager(client: SecretsManagerClient = new SecretsManagerClient()): Secrets {
  const cache = new LRUCache<string, string>({ max: 1000 });

  async function readText(name: string, version?: string): Promise<string> {
    const cacheKey = `${name} ${version}`;
    const cached = cache.get(cacheKey);
    if (cached !== undefined) return cached;
    for (let attempt = 0; ; attempt++) {
      try {
        const reply = await client.send(new GetSecretValueCommand({ SecretId: name, VersionId: version }));
        const text = reply.SecretString ?? '';
        // A pinned version never changes; a stack secret can be rotated.
        cache.set(cacheKey, text, { ttl: version ? 60 * MINUTE : MINUTE });
        return text;
      } catch (error) {
        const delay = READ_DELAYS[attempt];
        if (!isMissing(error) || delay === undefined) throw error;
        await sleep(delay);
      }
    }
  }

  return {
    async create(kind, value) {
      // A random name, because a deleted secret's name stays taken for days.
      const ref = {
        name: `${requiredVariable(ENVIRONMENT.deployment)}/${kind}/${randomUUID()}`,
        version: randomUUID(),
      };
      await client.send(
        new CreateSecretCommand({
          Name: ref.name,
          ClientRequestToken: ref.version,
          SecretString: encode(value),
          KmsKeyId: process.env[ENVIRONMENT.kmsKey],
        }),
      );
      return ref;
    },

    async read<T extends JsonObject>(ref: SecretRef) {
      const stored = JSON.parse(await readText(ref.name, ref.version));
      assertReadableFormat(stored.format, `The secret ${ref.name}`);
      return stored.value as T;
    },

    async replace({ name }, value) {
      const version = randomUUID();
      await client.send(
        new PutSecretValueCommand({ SecretId: name, ClientRequestToken: version, SecretString: encode(value) }),
      );
      return { name, version };
    },

    async delete({ name }) {
      try {
        await client.send(new DeleteSecretCommand({ SecretId: name, RecoveryWindowInDays: RECOVERY_DAYS }));
      } catch (error) {
        const alreadyScheduled = (error as Error).name === 'InvalidRequestException';
        if (!isMissing(error) && !alreadyScheduled) throw error;
      }
    },

    readStackSecret(name) {
      return readText(requiredVariable(STACK_SECRET_VARIABLES[name]));
    },
  };
}
