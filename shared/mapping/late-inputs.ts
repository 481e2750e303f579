import { fingerprint, isJsonObject, type Json, type JsonObject } from '../json.ts';
import type { Links } from './contract.ts';
import { compilePick, member } from './objects.ts';
import { isLinkName } from './plan.ts';
import type { SourcePath } from './source-path.ts';
import { type Step, type StepInput, withBase } from './step.ts';

/** Carries what the steps that wait for links read of the source, from `draft` to `finish`. */
export interface LateInputs {
  /** Undefined where they read nothing but links. */
  capture(data: JsonObject): JsonObject | undefined;
  /** Whether the inputs were captured for these very rules. */
  areCurrent(inputs: JsonObject | undefined): boolean;
  areNeededBy(step: Step): boolean;
  restore(inputs: JsonObject | undefined, links: Links): Pick<StepInput, 'source' | 'readPath'>;
}

export function compileLateInputs(steps: Step[], linkFields: string[]): LateInputs {
  const isLinkPath = (path: SourcePath): boolean => isLinkName(path.names[0] ?? '', linkFields);
  const needs = steps.map((step) => ({
    step,
    paths: withBase(step).flatMap((part) => part.paths.filter((path) => !isLinkPath(path))),
    reads: withBase(step)
      .flatMap((part) => part.expression?.sourceReads ?? [])
      .filter(({ keys: [first] }) => first === undefined || !linkFields.includes(first)),
  }));
  const needy = new Set(needs.filter((need) => need.paths.length + need.reads.length > 0).map((need) => need.step));
  const paths = needs.flatMap((need) => need.paths);
  const pick = compilePick(needs.flatMap((need) => need.reads));
  const digest = fingerprint([...needy].map((step) => withBase(step).map((part) => [part.keys, part.rule])));
  const storedPaths = new Set(paths);
  // To an expression, someone with no grants has an empty list, so that `"x" in source.roles` is false.
  const noLinks: JsonObject = Object.fromEntries(linkFields.map((field) => [field, []]));

  return {
    capture(data) {
      if (needy.size === 0) return undefined;
      const inputs: JsonObject = { rules: digest, source: pick(data) };
      if (paths.length > 0) inputs.paths = paths.map((path) => path.read(data) ?? null);
      return inputs;
    },
    areCurrent: (inputs) => inputs?.rules === digest,
    areNeededBy: (step) => needy.has(step),
    restore(inputs, links) {
      const linked: JsonObject = { ...links.grants };
      if (links.groups) linked.groups = links.groups;
      const stored = member(inputs, 'source');
      return {
        source: { ...(isJsonObject(stored) ? stored : undefined), ...noLinks, ...linked },
        readPath(path) {
          if (!storedPaths.has(path)) return path.read(linked);
          return (member(inputs, 'paths') as Json[] | undefined)?.[paths.indexOf(path)] ?? undefined;
        },
      };
    },
  };
}
