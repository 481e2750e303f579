// `pipwell`: the construct, for a CDK app of your own.
export type { PipwellProps } from './options.ts';
export { Pipwell } from './pipwell.ts';
