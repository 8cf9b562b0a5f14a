import { Command } from 'commander';
import { VERSION } from '../version.ts';
import { writeNote } from './output.ts';

/** A command's module is loaded only to run it or to list it, so that each starts as fast as it can. */
const COMMANDS: Record<string, () => Promise<Command>> = {
  serve: async () => (await import('./serve.ts')).serveCommand(),
  analyze: async () => (await import('./analyze.ts')).analyzeCommand(),
  sweep: async () => (await import('./sweep.ts')).sweepCommand(),
  listen: async () => (await import('./listen.ts')).listenCommand(),
  calibrate: async () => (await import('./calibrate.ts')).calibrateCommand(),
  report: async () => (await import('./report.ts')).reportCommand(),
  plan: async () => (await import('./plan.ts')).planCommand(),
  devices: async () => (await import('./devices.ts')).devicesCommand(),
  config: async () => (await import('./config.ts')).configCommand(),
};

/** With the one command named, or with all of them if there is none of that name. Parsing throws, and never exits. */
export async function createProgram(commandName = ''): Promise<Command> {
  const program = new Command('sdrmon')
    .description('A real-time spectrum monitor, with a confidence interval on every figure.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: (text) => writeNote(text.replace(/^error: /, '').trim()) });
  const loaders = Object.hasOwn(COMMANDS, commandName) ? [COMMANDS[commandName]] : Object.values(COMMANDS);
  for (const command of await Promise.all(loaders.map((load) => load()))) {
    program.addCommand(inherit(command, program));
  }
  return program;
}

function inherit(command: Command, parent: Command): Command {
  command.copyInheritedSettings(parent);
  for (const child of command.commands) inherit(child, command);
  return command;
}
