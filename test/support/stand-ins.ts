import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startAwsEndpoint } from '../../local/aws/endpoint.ts';
import { forwardedTo, openStandIns } from '../../local/aws/stand-ins.ts';
import { provision } from '../../local/provision.ts';
import { synthesize } from '../../local/synthesize.ts';
import { Template } from '../../local/template.ts';

/** The template's tables, bucket, queues and secrets, with no function running. */
export async function startStandIns({ emulatorUrl } = {}) {
  const dataDir = await mkdtemp(join(tmpdir(), 'pipwell-test-'));
  const template = new Template(await synthesize());
  const calls = [];
  const standIns = emulatorUrl ? forwardedTo(emulatorUrl) : await openStandIns(dataDir);
  const aws = await startAwsEndpoint(standIns, (call) => calls.push(call));
  await provision(template, aws.configurationFor('test'), 'http://127.0.0.1');
  return {
    dataDir,
    template,
    aws,
    calls,
    async stop() {
      await aws.close();
      await rm(dataDir, { recursive: true, force: true });
    },
  };
}
