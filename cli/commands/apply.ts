import type { Command } from 'commander';
import type { ApplyOptions } from '../apply/apply.ts';
import type { Context } from '../context.ts';

export function addApplyCommand(program: Command, context: Context): void {
  program
    .command('apply')
    .description('make connections and mappings match a file')
    .argument('<file>', `YAML or JSON; \${NAME} takes a value from the environment`)
    .option('--dry-run', 'show the plan and change nothing')
    .option('--prune', 'also delete the connections and mappings that the file does not name')
    .action(async (file: string, options: ApplyOptions) => {
      // It loads every connector, which the other commands need not wait for.
      const { apply } = await import('../apply/apply.ts');
      await apply(context, file, options);
    });
}
