import { Command, CommanderError } from 'commander';
import { Problem } from '../shared/api/problem.ts';
import { Client } from './client.ts';
import { addApplyCommand } from './commands/apply.ts';
import { addConnectionCommands } from './commands/connections.ts';
import { addDevCommand } from './commands/dev.ts';
import { addDiscoveryCommands } from './commands/discovery.ts';
import { addEngineCommands } from './commands/engines.ts';
import { addRecordCommands } from './commands/records.ts';
import { addRunCommands } from './commands/runs.ts';
import type { Context } from './context.ts';
import { EXIT, type ExitCode, Failure } from './failure.ts';
import { Output, type Stream } from './output.ts';
import { findTarget } from './target.ts';

const COMMANDS = [
  addDevCommand,
  addConnectionCommands,
  addRunCommands,
  addRecordCommands,
  addDiscoveryCommands,
  addEngineCommands,
  addApplyCommand,
];

const EXIT_HELP = `
Exit codes: 0 done, 1 failed, 2 wrong arguments or file, 3 a run is held for approval.`;

interface Shell {
  env: NodeJS.ProcessEnv;
  stdout: Stream;
  stderr: Stream;
}

function report(error: unknown, output: Output): ExitCode {
  // Commander has printed the help or the mistake.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.wrongInput;
  if (error instanceof Problem) {
    output.note(`${error.message} (${error.status} ${error.code})`);
    return EXIT.failed;
  }
  if (!(error instanceof Failure)) throw error;
  output.note(error.message);
  return error.exitCode;
}

export async function runCommand(args: string[], { env, stdout, stderr }: Shell): Promise<ExitCode> {
  const output = new Output(stdout, stderr);
  const program = new Command('pipwell')
    .description('Keeps OPA current with users, groups and resources.')
    .option('--url <url>', 'the API; default: PIPWELL_URL, then the local stack')
    .option('--key <key>', "an API key or token; default: PIPWELL_API_KEY, then the local stack's")
    .option('--json', 'print the result as JSON')
    .on('option:json', () => {
      output.isJson = true;
    })
    .addHelpText('afterAll', EXIT_HELP)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ writeOut: (text) => stdout.write(text), writeErr: (text) => stderr.write(text) })
    .showHelpAfterError('Add --help to see how it is used.')
    .exitOverride();
  const context: Context = {
    env,
    output,
    exitCode: EXIT.done,
    connect: async () => new Client(await findTarget(program.opts(), env)),
  };
  for (const add of COMMANDS) add(program, context);

  try {
    await program.parseAsync(args, { from: 'user' });
    return context.exitCode;
  } catch (error) {
    return report(error, output);
  }
}
