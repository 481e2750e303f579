import type { Command } from 'commander';

export function addDevCommand(program: Command): void {
  program
    .command('dev')
    .description('run Pipwell on this machine, with a demo')
    .option('--connectors <module>', 'a module that exports customConnectors; default: PIPWELL_CONNECTORS')
    .addHelpText('after', '\nIt reads PIPWELL_PORT, PIPWELL_DATA_DIR, PIPWELL_ADMIN_KEY and PIPWELL_DEMO.')
    .action(async ({ connectors }: { connectors?: string }) => {
      if (connectors) process.env.PIPWELL_CONNECTORS = connectors;
      await import('../../local/start.ts');
    });
}
