import type { Command } from 'commander';
import { stringify } from 'yaml';
import type { Context } from '../context.ts';

async function printOpa({ connect, output }: Context, options: { longPolling?: true; deltas?: true }): Promise<void> {
  const query = { long_polling: options.longPolling, deltas: options.deltas };
  const configuration = await (await connect()).call('GET', '/opa/config', { query });
  output.result(configuration, stringify(configuration, { lineWidth: 0 }).trimEnd());
}

async function printOpal({ connect, output }: Context): Promise<void> {
  const client = await connect();
  const { url, external_source_url } = await client.call<{ url: string | null; external_source_url: string }>(
    'GET',
    '/settings/policy-bridge',
  );
  const sources = { external_source_url };
  output.result(sources, `OPAL_DATA_CONFIG_SOURCES='${JSON.stringify(sources).replaceAll("'", '%27')}'`);
  if (url === null) output.note('No change is pushed until PUT /api/pip/settings/policy-bridge names the OPAL server.');
}

export function addEngineCommands(program: Command, context: Context): void {
  const config = program.command('config').description('print the configuration for OPA or OPAL');
  config
    .command('opa')
    .description('a file for `opa run --config-file`; OPA reads its key from PIPWELL_API_KEY')
    .option('--long-polling', 'let OPA wait for changes')
    .option('--deltas', 'let OPA take delta bundles')
    .action((options) => printOpa(context, options));
  config
    .command('opal')
    .description("the OPAL server's variable; it holds a secret, and needs an admin key")
    .action(() => printOpal(context));
}
