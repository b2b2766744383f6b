import type { CommandModule } from 'yargs';

export const doctor: CommandModule<object, { json: boolean }> = {
  command: 'doctor',
  describe: 'List cores, memory, SIMD and GPU devices, and why a back end is unavailable',
  builder: (parser) =>
    parser
      .option('json', { type: 'boolean', default: false, describe: 'Print JSON' })
      .example('$0 doctor', 'See what --backend gpu would run on'),
  async handler({ json }) {
    const { diagnose, formatDiagnosis } = await import('../doctor.js');
    const diagnosis = await diagnose();
    process.stdout.write(json ? `${JSON.stringify(diagnosis, null, 2)}\n` : formatDiagnosis(diagnosis));
    if (!diagnosis.simd.available) process.exitCode = 1;
  },
};
