import { createHash, randomBytes } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { readIfPresent, writeWhole } from '../files.ts';
import { arn } from '../template.ts';
import { AwsError, jsonService, type StandIn } from './stand-in.ts';

interface Secret {
  ARN: string;
  Name: string;
  versions: Record<string, string>;
  currentVersion: string;
  isDeleted?: boolean;
}

interface NewVersion {
  ClientRequestToken: string;
  SecretString: string;
}

/** A file per secret, readable by its owner only. It is not encrypted. */
export async function secretsManagerStandIn(folder: string): Promise<StandIn> {
  await mkdir(folder, { recursive: true });
  let lastCall: Promise<unknown> = Promise.resolve();

  /** One call at a time, so that two new versions of a secret cannot overwrite each other. */
  function inTurn<Input>(operation: (input: Input) => Promise<object>): (input: Input) => Promise<object> {
    return (input) => {
      const result = lastCall.then(() => operation(input));
      lastCall = result.catch(() => undefined);
      return result;
    };
  }

  function fileOf(nameOrArn: string): string {
    const name = /^arn:.+:secret:(.+)-\w{6}$/.exec(nameOrArn)?.[1] ?? nameOrArn;
    return join(folder, `${createHash('sha256').update(name).digest('hex')}.json`);
  }

  async function find(id: string): Promise<Secret | undefined> {
    const file = await readIfPresent(fileOf(id));
    return file && JSON.parse(file.toString());
  }

  async function load(id: string): Promise<Secret> {
    const secret = await find(id);
    if (!secret) throw new AwsError('ResourceNotFoundException', `There is no secret ${id}.`);
    if (secret.isDeleted) throw new AwsError('InvalidRequestException', `The secret ${id} is marked for deletion.`);
    return secret;
  }

  async function save(secret: Secret): Promise<object> {
    await writeWhole(fileOf(secret.Name), JSON.stringify(secret));
    return { ARN: secret.ARN, Name: secret.Name, VersionId: secret.currentVersion };
  }

  function withVersion(
    secret: Omit<Secret, 'currentVersion'>,
    { ClientRequestToken, SecretString }: NewVersion,
  ): Secret {
    const versions = { ...secret.versions, [ClientRequestToken]: SecretString };
    return { ...secret, versions, currentVersion: ClientRequestToken };
  }

  return jsonService({
    CreateSecret: inTurn(async ({ Name, ...version }: NewVersion & { Name: string }) => {
      const existing = await find(Name);
      // The SDK repeats a call whose answer was lost, with the same token.
      if (existing?.versions[version.ClientRequestToken] === version.SecretString) return save(existing);
      if (existing) throw new AwsError('ResourceExistsException', `The secret ${Name} exists already.`);
      const ARN = arn('secretsmanager', `secret:${Name}-${randomBytes(3).toString('hex')}`);
      return save(withVersion({ ARN, Name, versions: {} }, version));
    }),

    PutSecretValue: inTurn(async ({ SecretId, ...version }: NewVersion & { SecretId: string }) =>
      save(withVersion(await load(SecretId), version)),
    ),

    // Nothing here restores a secret, so its values go at once.
    DeleteSecret: inTurn(async ({ SecretId }: { SecretId: string }) =>
      save({ ...(await load(SecretId)), versions: {}, isDeleted: true }),
    ),

    async GetSecretValue(input: { SecretId: string; VersionId?: string }) {
      const { ARN, Name, versions, currentVersion } = await load(input.SecretId);
      const VersionId = input.VersionId ?? currentVersion;
      const SecretString = versions[VersionId];
      if (SecretString === undefined) throw new AwsError('ResourceNotFoundException', `${Name} has no such version.`);
      return { ARN, Name, VersionId, SecretString };
    },
  });
}
