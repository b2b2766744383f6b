import { createRequire } from 'node:module';
import type { Argv, CommandModule } from 'yargs';
import { CUTTING, OPTIONS, SEGMENTING } from '../../batch/job/settings.js';
import { suggestion } from '../../batch/job/suggest.js';
import { UsageError } from '../../core/errors.js';
import { print, printError } from './print.js';

// Version 17 as CommonJS loads in a third of the time of 18, which builds Unicode tables for its help on every start.
const yargs: (args: string[]) => Argv = createRequire(import.meta.url)('yargs/yargs');

// biome-ignore lint/suspicious/noExplicitAny: each command has arguments of its own
export type Command = CommandModule<any, any>;

/** What yargs knows of the flags of the command being parsed. */
interface Declared {
  key: Record<string, boolean>;
  array: string[];
  number: string[];
  boolean: string[];
  alias: Record<string, string[]>;
}

/** The type declarations of yargs leave these out. */
type Parser = Argv & {
  getOptions(): Declared;
  getInternalMethods(): { getUsageInstance(): { cacheHelpMessage(): void } };
};

/** What other tools call our flags, where the nearest spelling would be the wrong hint. */
const SYNONYMS = new Map(
  Object.entries({
    output: 'out',
    jobs: 'threads',
    workers: 'threads',
    overwrite: 'force',
    table: 'outputs',
    count: 'regions',
    polygons: 'outputs',
  }),
);

const OVERVIEW_EXAMPLES = [
  ['$0 segment photos --out results', 'Labels, contours and a table for every image'],
  ['$0 view results', 'Look at them, and choose another cut'],
  ['$0 segment --help', 'The flags of a command'],
];

/** Where a flag belongs that a command does not take, if that is on another command. */
function homeOf(name: string, command: string): string {
  const [isOption, isCut] = [OPTIONS, CUTTING].map((table) => Object.hasOwn(table, name));
  const maker = Object.hasOwn(SEGMENTING, name) ? '"ultrashed segment"' : '"ultrashed segment" or "ultrashed run"';
  if (command === 'cut' && isOption) return `; it shapes the result that cut reads, so give it to ${maker}`;
  if (command === 'run' && isOption) return '; it is a flag of "ultrashed segment"';
  return command === 'segment' && (isOption || isCut) ? '; it is a flag of "ultrashed run"' : '';
}

const nameOf = ({ command }: Command): string => [command].flat().join().split(/[ ,]/)[0];
const flag = (name: string): string => (name.length > 1 ? `--${name}` : `-${name}`);
const kebab = (name: string): string => name.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Runs before yargs' own checks, so that `--ot DIR` is reported as a slip and not as a missing `--out`. */
function checkFlags(
  args: string[],
  given: Record<string, unknown>,
  { key, array, number, boolean, alias }: Declared,
): void {
  const known = [...Object.keys(key), ...Object.values(alias).flat()];
  for (const [name, value] of Object.entries(given)) {
    if (['_', '$0', '--'].includes(name)) continue;
    if (!known.some((other) => kebab(other) === kebab(name)))
      throw new UsageError(
        `unknown flag ${flag(name)}${homeOf(kebab(name), args[0]) || suggestion(SYNONYMS.get(name) ?? name, known, flag)}`,
      );
    if (name in key && value === false && !boolean.includes(name) && name.length > 1)
      throw new UsageError(`${flag(name)} takes a value, so there is no --no-${name}`);
    // yargs would read any other word as false.
    if (boolean.includes(name) && args.some((arg) => arg.startsWith(`--${name}=`) && !/=(true|false)$/.test(arg)))
      throw new UsageError(`${flag(name)} takes no value`);
    if (number.includes(name) && Number.isNaN(value)) throw new UsageError(`${flag(name)} must be a number`);
    if (name in key && Array.isArray(value) && !array.includes(name))
      throw new UsageError(`${flag(name)} is given ${value.length} times, but takes one value`);
  }
}

/** Runs the command that `args` name. A wrong call throws a UsageError. */
export async function dispatch(args: string[], commands: Command[], version: string): Promise<void> {
  const names = commands.map(nameOf);
  const [first] = args;
  if (first !== undefined && !first.startsWith('-') && first !== 'help' && !names.includes(first))
    throw new UsageError(
      `unknown command "${first}"${suggestion(first, names) || `; the commands are ${names.join(', ')}`}`,
    );

  const parser = yargs(first === 'help' ? [...args.slice(1), '--help'] : args);
  // yargs lays out a command's help each time it runs, in case it fails. That is slow, and we never print it then.
  (parser as Parser).getInternalMethods().getUsageInstance().cacheHelpMessage = () => {};
  // yargs would break a long example across lines, and it could then not be copied.
  const examples: string[][] = [];
  parser.example = ((...example: string[]) => examples.push(example) && parser) as Argv['example'];
  const examplesText = (): string =>
    [
      '\nExamples:',
      ...(examples.length > 0 ? examples : OVERVIEW_EXAMPLES).map(
        ([line, about]) => `  ${line.replace('$0', 'ultrashed')}\n      ${about}`,
      ),
    ].join('\n');
  parser
    .scriptName('ultrashed')
    .usage('$0 <command>\n\nRegions, with their tables and outlines, from large images and image stacks.')
    .command(commands)
    .parserConfiguration({ 'dot-notation': false, 'parse-positional-numbers': false })
    .detectLocale(false)
    // Numbers arrive as text too, to be checked like a job file's.
    .updateStrings({ string: 'value' })
    .version(version)
    .alias('help', 'h')
    .wrap(Math.min(120, process.stdout.columns || 100))
    .middleware(
      (given) => void (given.help || given.version || checkFlags(args, given, (parser as Parser).getOptions())),
      true,
    )
    .strict()
    .demandCommand(1, 'name a command')
    .exitProcess(false)
    .fail((message, error) => {
      if (error && error.name !== 'YError') throw error;
      const help = ['ultrashed', ...(names.includes(first) ? [first] : []), '--help'].join(' ');
      throw new UsageError(`${message.replace(/\s*\n\s*/g, ' ')} (see "${help}")`);
    });
  if (first === undefined) {
    parser.showHelp('error');
    printError(examplesText());
    process.exitCode = 2;
  } else if ((await parser.parseAsync()).help) print(examplesText());
}
